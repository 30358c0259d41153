// Interrupts on a change of level: by CN number, by port (33E), by edge or mismatch (33C), and IOC (later PIC24F).
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import type { PortWatcher } from '../../wires/pins/pin-bank.js';
import { whyNoChange } from './explanations.js';
import type { Port } from './port.js';

/** Some pins of the port, as they are set now. */
type Pins = () => number;

/** From the pin to the flag, as measured on a dsPIC33E (docs/accuracy.md). */
const DELAY_33E = 3;

/** The request stands for as long as a flag of a pin is set. */
function latchEdges(flags: Register, line: RequestLine | undefined, [rising, falling]: Pins[]): PortWatcher {
  const watched = (): number => rising() | falling();
  line?.afterClearing(() => flags.value & watched() && line.raise());
  return {
    watched,
    onChange(changed, levels) {
      const edges = changed & ((levels & rising()) | (~levels & falling()));
      if (edges === 0) return;
      flags.value |= edges;
      line?.raise();
    },
  };
}

function twoStyles(chip: MachineChip, { bank, inputs }: Port): PortWatcher {
  const [control, first, second, flags, status] = ['CNCON', 'CNEN0', 'CNEN1', 'CNF', 'CNSTAT'].map((name) =>
    chip.register(name + bank.letter),
  );
  const on = control.field('ON');
  const byEdge = control.field('CNSTYLE');
  const line = chip.findInterrupt(`CN${bank.letter}`);
  for (const register of [control, first, second]) register.beforeWrite(() => bank.catchUp());
  const edges = latchEdges(
    flags,
    line,
    [first, second].map((enables) => () => (on.value && byEdge.value ? enables.value : 0)),
  );
  status.readOnly(0xffff);
  let clearsOnRead = false;
  return {
    watched: () => (on.value ? first.value | second.value : 0),
    onChange(changed, levels) {
      if (on.value === 0) return;
      if (byEdge.value) return edges.onChange(changed, levels);
      if ((changed & first.value) === 0) return;
      // Until now reading the port has had no effect, so a loop that polls it could be skipped.
      if (!clearsOnRead) inputs.afterRead(() => (status.value = 0));
      clearsOnRead = true;
      status.value |= changed & first.value;
      line?.raise();
    },
  };
}

function interruptOnChange(chip: MachineChip, { bank }: Port): PortWatcher {
  const catchUp = (): void => bank.catchUp();
  const [rising, falling, flags] = ['IOCP', 'IOCN', 'IOCF'].map((name) => chip.register(name + bank.letter));
  const on = chip.findRegister('PADCON')?.beforeWrite(catchUp).findField('IOCON');
  const edges = [rising, falling].map((enables) => {
    enables.beforeWrite(catchUp);
    return () => (on?.value === 0 ? 0 : enables.value);
  });
  const status = chip.findRegister('IOCSTAT');
  const summary = status?.findField(`IOCP${bank.letter}F`);
  if (summary !== undefined) {
    status!
      .readOnly(summary.mask)
      .refreshWith(() => (summary.value = flags.value ? 1 : 0), { followsTime: false });
  }
  return latchEdges(flags, chip.findInterrupt('IOC', 'CN'), edges);
}

function delayed(chip: MachineChip, line: RequestLine): () => void {
  const due = chip.state<number[]>(() => []);
  const alarm = chip.alarm(raise);
  function raise(): void {
    due.value.shift();
    if (due.value.length > 0) alarm.set(due.value[0]);
    else alarm.cancel();
    line.raise();
  }
  // A test that drives a pin and looks at the flag, with no run in between, means to see the outcome.
  line.onDemand(() => {
    while (!chip.isRunning() && due.value[0] === chip.wires.now + DELAY_33E) raise();
  });
  return () => due.value.push(chip.wires.now + DELAY_33E) === 1 && alarm.set(due.value[0]);
}

function anyChange(chip: MachineChip, { bank }: Port, byNumber: Pins): PortWatcher {
  const enables = chip.findRegister(`CNEN${bank.letter}`)?.beforeWrite(() => bank.catchUp());
  const watched = enables === undefined ? byNumber : (): number => enables.value;
  const line = chip.findInterrupt('CN');
  const isDelayed = chip.device.family === 'dsPIC33E' || chip.device.family === 'PIC24E';
  let raiseLater: (() => void) | undefined;
  return {
    watched,
    onChange(changed) {
      if ((changed & watched()) === 0) return;
      // In Sleep there is no clock to synchronise the pin with.
      if (line === undefined || !isDelayed || chip.power === 'sleep') line?.raise();
      else (raiseLater ??= delayed(chip, line))();
    },
  };
}

/** `byNumber` gives the pins of this port whose numbered CN input is enabled. */
export function attachChangeNotification(chip: MachineChip, port: Port, byNumber: Pins): void {
  const { bank } = port;
  const has = (...names: string[]): boolean => names.every((name) => chip.hasFields(name + bank.letter));
  if (has('CNEN0', 'CNEN1', 'CNF', 'CNSTAT') && chip.hasFields(`CNCON${bank.letter}`, 'ON', 'CNSTYLE'))
    bank.watcher = twoStyles(chip, port);
  else if (has('IOCP', 'IOCN', 'IOCF')) bank.watcher = interruptOnChange(chip, port);
  else bank.watcher = anyChange(chip, port, byNumber);
  chip
    .findInterrupt(`CN${bank.letter}`, 'IOC', 'CN')
    ?.explainWith(() => whyNoChange(bank, bank.watcher!.watched()));
}
