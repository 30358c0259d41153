// Each bug here shows only if the interrupt lands on one or two instructions. RACES=buggy runs the build that has them.
import { expect, test, useMcu } from 'fwspec';

const mcu = useMcu(`build/races-${process.env.RACES ?? 'fixed'}.elf`, { maxCycles: 10_000 });

test('the tick count is read whole', () => {
  mcu.call('ticks_init');
  mcu.globals.ticks = 0x1ffff; // the next tick carries into the upper word

  mcu.sweepInterrupt(
    'T1',
    () => mcu.call('ticks_now'),
    (run) => expect([0x1ffff, 0x20000]).toContain(run.value),
  );
});

test('a change of mode keeps the flag that the handler sets', () => {
  mcu.call('status_init');

  mcu.sweepInterrupt(
    'SPI1Err',
    () => mcu.call('status_set_mode', 5),
    () => expect(mcu.globals.status).toBe(0x0105),
  );
});

test('the wait does not sleep through its interrupt', () => {
  mcu.call('sleep_init');

  mcu.sweepInterrupt(
    'INT0',
    () => mcu.call('wait_for_work'),
    () => expect(mcu.globals.work_pending).toBe(0),
  );
});

test('the capture handler gives back every register that it uses', () => {
  mcu.call('clobber_init');

  mcu.sweepInterrupt(
    'IC1',
    () => mcu.call('blend', 40, 200, 64),
    (run) => expect(run).toReturnValue(80),
  );
});
