// ICx, on Timer2 or Timer3 or with a timer of its own (DS70000352D).
import { resetsToUnlessStated } from '../../chip/find-registers.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Level } from '../../wires/signals.js';
import { CaptureBuffer, type CaptureEdges } from './capture-buffer.js';
import { DedicatedTimer, type TimeBases } from './dedicated-timer.js';
import { Reconfiguration } from './reconfiguration.js';

/** By ICM. */
const EDGES: readonly (CaptureEdges | undefined)[] = [undefined, 'both', 'falling', 1, 4, 16];
const WAKE_UP_MODE = 7;
/** By ICTSEL, or by ICTMR. */
const CLOCKS = [3, 2, 4, 5, 1, undefined, undefined, 'system'] as const;
const REGISTERS = ['CON', 'CON1', 'CON2', 'BUF', 'TMR'];

function attachInputCapture(chip: MachineChip, name: string, bases: TimeBases): void {
  const control = chip.register(`${name}CON1`, `${name}CON`);
  const control2 = chip.findRegister(`${name}CON2`);
  const mode = control.field('ICM');
  const clock = control.findField('ICTSEL', 'ICTMR');
  const perInterrupt = control.findField('ICI');
  const line = chip.findInterrupt(name);
  const unmodelled = new UnmodelledMode(chip, name, [line]);
  const values = chip.register(`${name}BUF`).afterRead(() => unmodelled.stopFirmware());
  const buffer = new CaptureBuffer(chip, control, values, line);
  control.readOnly((control.findField('ICBNE')?.mask ?? 0) | (control.findField('ICOV')?.mask ?? 0));

  const dedicated = control2 && new DedicatedTimer(chip, name, control2, bases, unmodelled, apply);
  const stopsInIdle = control.findField('ICSIDL');
  const reconfiguration = new Reconfiguration(chip, name, () => stopsInIdle?.value === 1, apply);
  reconfiguration.after(control, control2);
  control.afterWrite(() => mode.value === 0 && buffer.clear());

  function hear(level: Level): void {
    if (mode.value === WAKE_UP_MODE && level === 1 && chip.power !== 'run') line?.raise();
    const edges = EDGES[mode.value];
    if (edges === undefined || !reconfiguration.isClocked()) return;
    const count = dedicated?.counter.value ?? bases.timers.get(clock?.value ? 2 : 3)?.value ?? 0;
    buffer.edge(level, edges, count, edges === 'both' ? 1 : (perInterrupt?.value ?? 0) + 1);
  }
  // With CANCAP, a CAN module takes the place of IC2's pin (DS70353C 21.13).
  const takenByCan = name === 'IC2' ? chip.wire('CANCaptureOn') : undefined;
  const fromCan = takenByCan && chip.selector(hear, name);
  const input = chip.input(name, (level) => takenByCan?.level === 1 || hear(level), { startsUnused: true });

  function apply(): void {
    const { isPowered } = reconfiguration;
    input.use(isPowered && mode.value !== 0);
    fromCan?.select(input.isUsed ? 'CANCapture' : undefined);
    const isOn = isPowered && EDGES[mode.value] !== undefined;
    dedicated?.apply(isOn, reconfiguration.isClocked(), CLOCKS[clock?.value ?? 0], 0x10000);
  }

  buffer.explainWith(name, () =>
    mode.value === 0
      ? `${name} is off. The firmware must set its mode (ICM).`
      : reconfiguration.whyUnclocked(name),
  );
}

export function attachInputCaptures(chip: MachineChip, bases: TimeBases): void {
  for (let number = 1; number <= 16; number++) {
    const name = `IC${number}`;
    const hasControl = chip.hasFields(`${name}CON1`, 'ICM') || chip.hasFields(`${name}CON`, 'ICM');
    if (!hasControl || !chip.hasFields(`${name}BUF`)) continue;
    resetsToUnlessStated(chip, `${name}CON2`, 0x000d);
    chip.defer(
      REGISTERS.map((suffix) => name + suffix),
      () => attachInputCapture(chip, name, bases),
    );
  }
}
