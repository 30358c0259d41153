import { readFileSync } from 'node:fs';
import { useMcu } from 'fwspec';
import { describe, expect, test } from 'vitest';
import { elfPath, fixture } from '../support/fixtures.js';
import { nopSpec, project, thermostat } from './project.js';

const IMAGE = 'thermostat/PIC24FJ64GA002-O1-v1';

describe("under a project's own Vitest", () => {
  let setups = 0;
  const mcu = useMcu(`..\\fixtures\\firmware\\images\\${IMAGE}.elf`, { setup: () => void setups++ });
  const atReset = useMcu(elfPath(IMAGE), { startAt: 'reset' });
  const later = useMcu(elfPath(IMAGE), { startAt: 'timer_init' });
  const bare = useMcu(fixture(`firmware/images/${IMAGE}.hex`), { device: 'PIC24FJ64GA002' });
  const startUpCycles = mcu.cycles;

  test.each([1, 2])('test %i starts at main with no trace of the other', () => {
    expect(mcu).toBeAt('main');
    expect(mcu.cycles).toBe(startUpCycles);
    expect(mcu.memory.read16('steps_done')).toBe(0);
    expect(mcu.sfr('ADC1BUF0').reads).toEqual([]);
    expect(setups).toBe(1);

    mcu.sfr('AD1CON1').mockRead(1);
    if (mcu.call('adc_read').value !== 0) throw new Error('the mock of the last test is still there');
    mcu.sfr('ADC1BUF0').mockRead(77);
    expect(mcu.call('adc_read').value).toBe(77);
    mcu.memory.write16('steps_done', 5);
  });

  test('starts at reset, at a symbol, or at reset where there is no main', () => {
    expect([atReset.registers.PC, atReset.cycles, bare.registers.PC]).toEqual([0, 0, 0]);
    expect(later).toBeAt('timer_init');
  });

  test('chips share one image', () => {
    expect(later.image).toBe(atReset.image);
  });

  test('cannot be called in a test, and has no baselines', () => {
    expect(() => useMcu(elfPath(IMAGE))).toThrow('at the top of a spec or of a describe block');
    expect(() => expect(mcu.step()).toMatchCycleBaseline()).toThrow('that the fwspec command runs');
  });
});

test('under the fwspec command, tests never see one another', () => {
  const usingHelper = `import { expect, test } from 'fwspec';
    import { mcu } from '../chip';
    test.concurrent.each([1, 2, 3])('turn %i', async (turn) => {
      expect(mcu.memory.read16('steps_done')).toBe(0);
      mcu.memory.write16('steps_done', turn);
      await new Promise((resolve) => setTimeout(resolve, 5));
      expect(mcu.memory.read16('steps_done')).toBe(turn);
    });`;
  const firmware = project({
    'out dir/app.elf': thermostat(1),
    'chip.ts': "import { useMcu } from 'fwspec'; export const mcu = useMcu('..\\\\out dir\\\\app.elf');",
    'test/a.fwspec.ts': usingHelper,
    'test/b.fwspec.ts': usingHelper,
    'nested.fwspec.ts': `import { beforeEach, describe, expect, test, useMcu } from 'fwspec';
      describe.each([1, 2])('block %i', () => {
        beforeEach(() => mcu.memory.write8('step_due', mcu.memory.read8('step_due') + 1));
        const mcu = useMcu('out dir/app.elf');
        describe('inner', () => test.each([1, 2])('hooks follow the restore', () => {
          expect(mcu.memory.read8('step_due')).toBe(1);
        }));
      });`,
  });
  expect(firmware.run(['--workers', '1']).stdout).toContain('Tests: 10 passed');
});

test('start-up that waits says how to help it, and setup and the config do', () => {
  const spec = (options) => `import { assemble, expect, test, useMcu } from 'fwspec';
    const image = assemble('wait: btss PORTB, #3\\n bra wait\\n main: bra main', { device: 'PIC24FJ64GA002' });
    const mcu = useMcu(image, ${options});
    test('at main', () => expect(mcu).toBeAt('main'));`;
  const firmware = project({
    'fwspec.config.json': '{ "mcu": { "maxCycles": 1000, "device": "PIC24FJ64GA002" } }',
    'stuck.fwspec.ts': spec('{ maxCycles: undefined }'),
    'helped.fwspec.ts': spec("{ setup: (mcu) => mcu.sfr('PORTB').mockRead(8) }"),
    'typo.fwspec.ts': spec("{ startat: 'reset' }"),
    'hook.fwspec.ts': nopSpec(
      "beforeAll(() => void useMcu(mcu.image)); test.todo('x'); test('t', () => {});",
    ),
    'app.hex': readFileSync(fixture(`firmware/images/${IMAGE}.hex`)),
    'hex.fwspec.ts': `import { expect, test, useMcu } from 'fwspec';
      const mcu = useMcu('app.hex');
      test('device', () => expect(mcu.device.name).toBe('PIC24FJ64GA002'));`,
  });
  const { stdout } = firmware.run();
  expect(stdout).toMatch(
    /ERROR stuck.fwspec.ts\n.*1,000[^]*during start-up, on the way to main[^]*at stuck.fwspec.ts:3:/,
  );
  expect(stdout).toMatch(/ERROR typo.fwspec.ts\n.*Did you mean startAt/);
  expect(stdout).toMatch(/ERROR hook.fwspec.ts\n.*In a test or a hook/);
  expect(stdout).toContain('Tests: 2 passed, 2 skipped, 3 errors');
});

test('a function that never returns fails at the cycle limit, and the report says where it was', () => {
  const firmware = project({
    'app.elf': thermostat(1),
    'a.fwspec.ts': `import { test, useMcu } from 'fwspec';
      const mcu = useMcu('app.elf', { maxCycles: 5000 });
      test('waits for ever', () => mcu.call('sensor_read'));
      test('the next one runs', () => mcu.call('setpoint_from_adc', 0));`,
  });
  const { status, stdout } = firmware.run();
  expect(status).toBe(1);
  expect(stdout).toMatch(/FirmwareFault: [^]*5,000[^]*sensor_read[^]*at a.fwspec.ts:3:/);
  expect(stdout).toContain('Tests: 1 failed, 1 passed');
});

test('--unmodelled lists what each test touched, also one that ends in a fault', () => {
  const firmware = project({
    'a.fwspec.ts': `import { assemble, test, useMcu } from 'fwspec';
      const code = 'nop\\n clr U1SOF\\n wait: btss U1IR, #0\\n bra wait';
      const mcu = useMcu(assemble(code, { device: 'PIC24FJ64GB002' }), { maxCycles: 100 });
      test('waits', () => mcu.runFor(1000));
      test('writes', () => mcu.step(2));
      test('idles', () => mcu.step(1));`,
  });
  expect(firmware.run(['--unmodelled']).stdout).toMatch(
    /✗ waits +\d+ cycles\n +Not modelled: U1SOF, U1IR\n +✓ writes.*\n +Not modelled: U1SOF\n +✓ idles.*\n\n/,
  );
});
