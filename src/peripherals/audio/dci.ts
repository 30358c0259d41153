// The data converter interface, a slot at a time, in its multichannel and I2S modes (DS70288B).
import { ActivityLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { SharedState } from '../../chip/shared-state.js';
import { singleModule } from '../../chip/single-module.js';

const BUFFERS = [0, 1, 2, 3];
const FIRST_AC_LINK_MODE = 2;
/** From DCIEN to the first load of the shadow registers, and its interrupt. */
const START_CLOCKS = 3;

export interface DciModel {
  readonly chip: MachineChip;
  readonly sent: ActivityLog<number>;
  /** The words that the codec has for the receive slots, and how many of them have gone. */
  readonly incoming: State<{ readonly words: readonly number[]; readonly next: number }>;
  /** The rate of a bit clock that the codec supplies. */
  readonly codecHz: State<number | undefined>;
  readonly whyStill: string | undefined;
  follow(): void;
}

interface Progress {
  /** The present slot. It is -1 until the first load, and undefined while the module is off. */
  slot: number | undefined;
  due: number;
  pointer: number;
  transmitShadow: number[];
  receiveShadow: number[];
  /** A bit for each buffer: filled in its shadow, not yet read, written since the last load, and used for sending. */
  filled: number;
  unread: number;
  written: number;
  used: number;
}

const OFF = (): Progress => ({
  slot: undefined,
  due: 0,
  pointer: 0,
  transmitShadow: BUFFERS.map(() => 0),
  receiveShadow: BUFFERS.map(() => 0),
  filled: 0,
  unread: 0,
  written: 0,
  used: 0,
});

export const addDci = singleModule({
  noun: 'DCI module',
  registers: /^(DCI(CON\d|STAT)|[RT]SCON|[RT]XBUF\d)$/,
  isIn: (device) =>
    deviceHas(
      { device },
      {
        DCICON1: ['DCIEN'],
        DCICON2: ['WS'],
        DCICON3: ['BCG'],
        DCISTAT: [],
        RSCON: [],
        TSCON: [],
        RXBUF3: [],
        TXBUF3: [],
      },
    ),
  attach,
});

function attach(chip: MachineChip): DciModel {
  const [control, format, divider, status, receiveSlots, transmitSlots] = [
    'DCICON1',
    'DCICON2',
    'DCICON3',
    'DCISTAT',
    'RSCON',
    'TSCON',
  ].map((name) => chip.register(name));
  const [received, transmitted] = ['RX', 'TX'].map((side) =>
    BUFFERS.map((index) => chip.register(`${side}BUF${index}`)),
  );
  const { DCIEN, DCISIDL, DLOOP, CSCKD, UNFM, COFSM } = optionalFields(control);
  const { BLEN, COFSG, WS } = optionalFields(format);
  const { BCG } = optionalFields(divider);
  const { SLOT, ROV, RFUL, TUNF, TMPTY } = optionalFields(status);
  const [line, errorLine] = [chip.findInterrupt('DCI'), chip.findInterrupt('DCIErr', 'DCIE')];
  const state = chip.state(OFF);
  const alarm = chip.alarm(endSlot);
  const model: DciModel = {
    chip,
    sent: new ActivityLog(chip, 'mcu.dci', 'words'),
    incoming: new SharedState(chip, { words: [], next: 0 }, { keepOnReset: true }),
    codecHz: chip.state<number | undefined>(() => undefined, { keepOnReset: true }),
    get whyStill() {
      if (DCIEN.value === 0) return 'The DCI is off: the firmware has not set DCICON1.DCIEN.';
      if (bitCycles() !== undefined) return undefined;
      return CSCKD.value
        ? 'The DCI takes its clock from the codec. Give that with mcu.dci.configure({ hz }).'
        : 'The DCI has no clock, as DCICON3.BCG is 0.';
    },
    follow,
  };

  function bitCycles(): number | undefined {
    const hz = model.codecHz.value;
    if (CSCKD.value === 1) return hz && 1 / (hz * chip.clock.secondsIn(1));
    return BCG.value === 0 ? undefined : (2 * (BCG.value + 1)) / chip.clock.doze;
  }

  function follow(): void {
    const progress = state.value;
    const cycles = bitCycles();
    const isStopped =
      CSCKD.value === 0 ? isUnclocked(chip, DCISIDL) : chip.power === 'idle' && DCISIDL.value === 1;
    if (cycles === undefined || isStopped) return alarm.cancel();
    if (progress.slot === undefined && DCIEN.value === 0) return;
    if (alarm.cycle === undefined)
      alarm.set(
        (progress.due = chip.now + cycles * ((progress.slot ??= -1) < 0 ? START_CLOCKS : WS.value + 1)),
      );
  }

  function endSlot(): void {
    const progress = state.value;
    if (COFSM.value >= FIRST_AC_LINK_MODE)
      return chip.fault('not-modelled', 'the DCI uses an AC-Link mode, which is not modelled');
    if (progress.slot! < 0) swapBuffers();
    else exchange(1 << progress.slot!);
    SLOT.value = progress.slot = progress.slot! >= COFSG.value ? 0 : progress.slot! + 1;
    // When it is turned off, it first ends the frame.
    if (progress.slot === 0 && DCIEN.value === 0) state.value = { ...OFF(), unread: progress.unread };
    else alarm.set((progress.due += bitCycles()! * (WS.value + 1)));
  }

  /** A word is at the top of its register. */
  function exchange(slotBit: number): void {
    const progress = state.value;
    const { pointer } = progress;
    const [sends, receives] = [transmitSlots.value & slotBit, receiveSlots.value & slotBit];
    const spare = 15 - WS.value;
    const word = sends ? progress.transmitShadow[pointer] >> spare : 0;
    if (sends) {
      model.sent.add(word);
      progress.used |= 1 << pointer;
    }
    if (receives) {
      progress.receiveShadow[pointer] = ((DLOOP.value ? word : nextIncoming()) << spare) & 0xffff;
      progress.filled |= 1 << pointer;
    }
    if ((sends || receives) && ++progress.pointer > BLEN.value) swapBuffers();
  }

  function nextIncoming(): number {
    const { words, next } = model.incoming.value;
    if (next < words.length) model.incoming.value = { words, next: next + 1 };
    return words[next] ?? 0;
  }

  function swapBuffers(): void {
    const progress = state.value;
    const { filled, unread, written, used } = progress;
    for (const index of BUFFERS) {
      if ((filled >> index) & 1) received[index].value = progress.receiveShadow[index];
      progress.transmitShadow[index] = (written >> index) & 1 || UNFM.value ? transmitted[index].value : 0;
    }
    ROV.value |= Number((filled & unread) !== 0);
    TUNF.value |= Number((used & ~written) !== 0);
    RFUL.value = Number((filled | unread) !== 0);
    TMPTY.value = 1;
    progress.unread |= filled;
    progress.pointer = progress.filled = progress.written = progress.used = 0;
    line?.raise();
    if (filled & unread || used & ~written) errorLine?.raise();
  }

  status.readOnly(0xffff);
  for (const index of BUFFERS) {
    received[index].readOnly(0xffff).afterRead(() => {
      RFUL.value = Number((state.value.unread &= ~(1 << index)) !== 0);
      ROV.value &= RFUL.value;
    });
    transmitted[index].afterWrite(() => {
      state.value.written |= 1 << index;
      TMPTY.value = TUNF.value = 0;
    });
  }
  for (const register of [control, divider]) register.afterWrite(follow);
  chip.onPowerChange(follow);
  explainAwaited(
    { line, bits: [[status, maskOf(SLOT, RFUL, TMPTY)]] },
    { fault: () => undefined, wait: () => model.whyStill },
  );
  return model;
}
