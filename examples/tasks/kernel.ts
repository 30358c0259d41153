// A small cooperative kernel with two tasks, in assembly so that it needs no compiler. main() stays as the idle task.
import { assemble } from 'fwspec';

/** A task of a kernel other than FreeRTOS is named by the lowest address of its stack. */
export const SAMPLER = '0x1000';
export const LOGGER = '0x1100';

const source = `
        .bss
ticks:  .space 2
level:  .space 2
logged: .space 2
turn:   .space 2                ; the offset in saved of the task that runs
saved:  .space 6                ; W15 of each task

        .text
__reset:
        mov     #__SP_init, w15
_main:  mov     #${SAMPLER}, w0
        mov     #handle(_sampler_task), w1
        rcall   _task_create
        mov     w0, saved + 2
        mov     #${LOGGER}, w0
        mov     #handle(_logger_task), w1
        rcall   _task_create
        mov     w0, saved + 4
        mov     #3999, w0       ; a tick every millisecond, at 4 MIPS
        mov     w0, PR1
        bset    IEC0, #T1IE
        bset    T1CON, #TON
1:      rcall   _task_yield
        pwrsav  #IDLE_MODE
        bra     1b

__T1Interrupt:
        bclr    IFS0, #T1IF
        inc     ticks
        retfie

_task_create:                   ; fills the stack at W0 as if the task at W1 had yielded, and returns its W15
        mov     w1, [w0++]
        clr     [w0++]
        clr     [w0++]
        return

_task_yield:                    ; W8 is the only register that these tasks keep across a call
        push    w8
        mov     #saved, w1
        mov     turn, w0
        mov     w15, [w1+w0]
        inc2    w0, w0
        cp      w0, #6
        bra     nz, 1f
        clr     w0
1:      mov     w0, turn
        mov     [w1+w0], w15
        pop     w8
        return

_task_delay:                    ; waits for W0 ticks
        add     ticks, WREG
        mov     w0, w8
1:      rcall   _task_yield
        mov     ticks, w0
        cp      w0, w8
        bra     n, 1b
        return

_sampler_task:
        rcall   _filter
        mov     #2, w0
        rcall   _task_delay
        bra     _sampler_task

_filter:                        ; level += (1000 - level) / 8
        mov     level, w1
        mov     #1000, w0
        sub     w0, w1, w0
        asr     w0, #3, w0
        add     level
        return

_logger_task:
        mov     #50, w0
        rcall   _task_delay
        rcall   _format_record
        bra     _logger_task

_format_record:                 ; fills a buffer of 160 bytes on the stack
        lnk     #160
        mov     w14, w1
        mov     level, w0
        repeat  #79
        mov     w0, [w1++]
        inc     logged
        ulnk
        return
`;

export const kernel = assemble(source, { device: 'PIC24FJ64GA002' });
