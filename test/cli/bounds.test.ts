import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { fwspec } from '../support/cli.js';
import { elfPath } from '../support/fixtures.js';

const image = elfPath('bounds/PIC24FJ64GA002-nested-Os');

test('it lists the bound or the obstacle of each handler and function, and the worst stack', () => {
  const { status, stdout } = fwspec(['bounds', image, '--after', 'write_report']);

  expect(status).toBe(0);
  expect(stdout).toMatch(/^Handler +Cycles +Stack\nINT0 +\d+ +6\n/);
  expect(stdout).toMatch(
    /^main +no bound +the loop at main\S* \(src\/bounds\/nested\.c:\d+\) has no way out$/m,
  );
  expect(stdout).toMatch(/^Worst stack: 174 bytes of the [\d,]+ that the linker left$/m);
});

test('it shows the worst path of what is named, and fails for what has no bound', () => {
  const { status, stdout, stderr } = fwspec(['bounds', image, 'T1', 'main']);

  expect(stdout).toMatch(
    /^The worst case of T1 handler is \d+ cycles and 32 bytes of stack[^]*smooth +src\/bounds\/nested\.c:\d+/,
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining('main has no bound')]);
});

test('firmware that runs from a crystal can be run for a time, and the error names the flag for that', () => {
  const node = fileURLToPath(new URL('../../examples/cannode/build/cannode.elf', import.meta.url));
  const asksForCrystal = { status: 2, stderr: expect.stringContaining('as the option --crystal-hz.') };

  expect(fwspec(['bounds', node, 'T1', '--after', '10ms'])).toMatchObject(asksForCrystal);
  expect(fwspec(['exec', node, '--for', '10ms'])).toMatchObject(asksForCrystal);
  expect(fwspec(['bounds', node, 'T1', '--after', '10ms', '--crystal-hz', '8e6'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('The worst case of T1 handler'),
  });
});
