// Interrupts on a change of level: by CN number, by port (33E), by edge or mismatch (33C), and IOC (later PIC24F).
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import type { Port } from './port.js';

/** The pins of the port that are being watched now. */
export type Watched = () => number;

/** The request stands for as long as a flag of a pin is set. */
function latchEdges(
  port: Port,
  flags: Register,
  line: RequestLine | undefined,
  [rising, falling]: readonly Watched[],
): void {
  port.listeners.push((changed, levels) => {
    const edges = changed & ((levels & rising()) | (~levels & falling()));
    if (edges === 0) return;
    flags.value |= edges;
    line?.raise();
  });
  line?.afterClearing(() => flags.value & (rising() | falling()) && line.raise());
}

function attachTwoStyles(chip: MachineChip, port: Port, control: Register, wake: () => void): Watched {
  const { letter } = port;
  const [first, second, flags, status] = ['CNEN0', 'CNEN1', 'CNF', 'CNSTAT'].map((name) =>
    chip.register(name + letter),
  );
  const on = control.field('ON');
  const byEdge = control.field('CNSTYLE');
  const line = chip.findInterrupt(`CN${letter}`);
  const edges = [first, second].map((enables) => () => (on.value && byEdge.value ? enables.value : 0));
  for (const register of [control, first, second]) register.beforeWrite(wake);
  latchEdges(port, flags, line, edges);

  status.readOnly(0xffff);
  let clearsOnRead = false;
  port.listeners.push((changed) => {
    const mismatches = on.value && !byEdge.value ? changed & first.value : 0;
    if (mismatches === 0) return;
    // Until now reading the port has had no effect, so a loop that polls it could be skipped.
    if (!clearsOnRead) port.pins.afterRead(() => (status.value = 0));
    clearsOnRead = true;
    status.value |= mismatches;
    line?.raise();
  });
  return () => (on.value ? first.value | second.value : 0);
}

function attachInterruptOnChange(chip: MachineChip, port: Port, wake: () => void): Watched {
  const { letter } = port;
  const [rising, falling, flags] = ['IOCP', 'IOCN', 'IOCF'].map((name) => chip.register(name + letter));
  const control = chip.findRegister('PADCON')?.beforeWrite(wake);
  const on = control?.findField('IOCON');
  const edges = [rising, falling].map((enables) => {
    enables.beforeWrite(wake);
    return () => (on?.value === 0 ? 0 : enables.value);
  });
  latchEdges(port, flags, chip.findInterrupt('IOC', 'CN'), edges);
  const status = chip.findRegister('IOCSTAT');
  const summary = status?.findField(`IOCP${letter}F`);
  if (summary !== undefined) {
    status!
      .readOnly(summary.mask)
      .refreshWith(() => (summary.value = flags.value ? 1 : 0), { followsTime: false });
  }
  return () => edges[0]() | edges[1]();
}

/** `byNumber` gives the pins of this port whose numbered CN input is enabled. `wake` runs before an enable changes. */
export function attachChangeNotification(
  chip: MachineChip,
  port: Port,
  byNumber: Watched,
  wake: () => void,
): Watched {
  const has = (...names: string[]): boolean => names.every((name) => chip.hasFields(name + port.letter));
  if (has('CNEN0', 'CNEN1', 'CNF', 'CNSTAT') && chip.hasFields(`CNCON${port.letter}`, 'ON', 'CNSTYLE')) {
    return attachTwoStyles(chip, port, chip.register(`CNCON${port.letter}`), wake);
  }
  if (has('IOCP', 'IOCN', 'IOCF')) return attachInterruptOnChange(chip, port, wake);
  const enables = chip.findRegister(`CNEN${port.letter}`)?.beforeWrite(wake);
  const watched = enables === undefined ? byNumber : (): number => enables.value;
  const line = chip.findInterrupt('CN');
  port.listeners.push((changed) => changed & watched() && line?.raise());
  return watched;
}
