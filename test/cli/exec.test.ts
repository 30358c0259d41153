import { once } from 'node:events';
import { assemble } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { parseUnity } from '#src/cli/exec/unity.js';
import { buildHex } from '../image/elf-builder.js';
import { project, xmlElements } from '../runner/project.js';
import { fwspec } from '../support/cli.js';
import { elfPath } from '../support/fixtures.js';

const DEVICE = 'PIC24FJ64GA002';
const shell = elfPath(`shell/${DEVICE}-O1`);
const EXIT = '.pword 0xDA4000\n reset';

/** A folder with firmware that prints `text` and goes on with `ending`, without waiting for the last bytes to leave. */
function printer(text, ending = `clr w0\n ${EXIT}`, unit = 1) {
  const writes = [...Buffer.from(text)].map((byte) => `mov #${byte}, w0\n rcall print`);
  const { words } = assemble(
    `mov #__SP_init, w15\n bset U${unit}MODE, #UARTEN\n bset U${unit}STA, #UTXEN
     ${writes.join('\n')}\n ${ending}
     print: btsc U${unit}STA, #UTXBF\n bra print\n mov w0, U${unit}TXREG\n return`,
    { device: DEVICE },
  );
  const folder = project({ 'tests.hex': buildHex([...words.entries()]) });
  return { ...folder, exec: (...args) => folder.run(['exec', 'tests.hex', '--device', DEVICE, ...args]) };
}

describe('fwspec exec', () => {
  test('feeds standard input to the firmware a line at a time, so that a long script loses nothing', () => {
    const input = `${'help\n'.repeat(12)}stats\n`;
    const help = 'ping led add stats help\r\n> ';
    expect(fwspec(['exec', shell, '--for', '1s'], { input })).toEqual({
      status: 0,
      stdout: `shell ready\r\n> ${help.repeat(12)}commands=13 dropped=0\r\n> `,
      stderr: '',
    });
  });

  test('advice names its flags, and not the options of a spec', () => {
    const { status, stderr } = printer('', 'reset').exec('--for', '1s');
    expect(stderr).toMatch(/give the option --allow-resets[^]*option --config-word, .* option --fcy/);
    expect(status).toBe(1);
  });

  test('ends when main returns, with all that it printed, though standard input stays open', async () => {
    const child = printer('done\n').start(['exec', 'tests.hex', '--device', DEVICE]);
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    expect([(await once(child, 'close'))[0], stdout]).toEqual([0, 'done\n']);
  });

  test('gives the warnings of the chip, which fail a strict run', () => {
    const program = printer('', `clr w0\n ${EXIT}`);
    const { status, stderr } = program.exec('--max-time', '1s', '--strict');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^fwspec: warning: .*\[no-config\]$/m)]);
  });

  test('fails if main returns anything but 0', () => {
    const { status, stderr } = printer('', `mov #3, w0\n ${EXIT}`).exec();
    expect([status, stderr]).toEqual([1, 'fwspec: The firmware exited with status 3.\n']);
  });

  // At 4 MHz a byte takes 4,160 cycles, so four of them leave in 5 ms.
  test.each([
    [['--max-cycles', '2e4'], '20,000 cycles'],
    [['--max-time', '5ms'], '5ms'],
  ])('fails at the limit %j', (limit, shown) => {
    const { status, stdout, stderr } = fwspec(['exec', shell, ...limit]);
    expect([status, stdout]).toEqual([1, 'shel']);
    expect(stderr).toContain(`timeout: main did not return within ${shown}`);
  });

  test('takes a device ID and configuration words', () => {
    const print = (page, offset) =>
      `mov #${page}, w0\n mov w0, TBLPAG\n mov #${offset}, w1\n tblrdl [w1], w0\n rcall print`;
    const firmware = printer('', `${print(0xff, 0)}\n ${print(0, 0xabfe)}\n clr w0\n ${EXIT}`);
    expect(firmware.exec('--device-id', '0x0447', '--config-word', 'CONFIG1=0x3F4F').stdout).toBe('GO');
  });

  test('points to the UART that the firmware used', () => {
    const firmware = printer('two', undefined, 2);
    expect(firmware.exec().stderr).toContain('give --uart 2');
    expect(firmware.exec('--uart', '2').stdout).toBe('two');
  });

  test.each([
    [['--uart', '3'], 'has no UART 3'],
    [['--for', 'long'], 'Write a whole number'],
    [['--max-time', '5'], '"5" is not a time'],
  ])('refuses %j', (args, message) => {
    const { status, stderr } = fwspec(['exec', shell, ...args]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe('fwspec exec --junit', () => {
  const PASS = 'test/test_pid.c:9:test_clamps:PASS\n';
  const summary = (tests, failures) =>
    `\n-----------------------\n${tests} Tests ${failures} Failures 0 Ignored \n`;

  function report(text, ending) {
    const firmware = printer(text, ending);
    const { status, stderr } = firmware.exec('--junit', 'out/junit.xml', '--max-cycles', '1e6');
    return { status, stderr, elements: xmlElements(firmware.read('out/junit.xml')) };
  }

  test('passes by the report, whatever main returns', () => {
    const { status, elements } = report(`${PASS}${summary(1, 0)}OK\n`, `setm w0\n ${EXIT}`);
    expect(status).toBe(0);
    expect(elements('testcase')).toMatchObject([{ name: 'test_clamps', file: 'test/test_pid.c' }]);
  });

  test('fails with the message and the line of a failed test', () => {
    const { status, elements } = report(
      `${PASS}test/test_pid.c:21:test_gain:FAIL: Expected <1> Was 2\n${summary(2, 1)}`,
    );
    expect(status).toBe(1);
    expect(elements('failure')).toMatchObject([
      { message: 'Expected <1> Was 2', text: expect.stringContaining('test/test_pid.c:21') },
    ]);
  });

  test.each([
    ['ends without the summary', PASS, undefined, "without Unity's summary"],
    [
      'traps after it',
      PASS + summary(1, 0) + ' '.repeat(6),
      'mov #0x801, w0\n nop\n mov [w0], w0',
      'address-error',
    ],
  ])('fails if the firmware %s', (_, text, ending, cause) => {
    const { status, stderr, elements } = report(text, ending);
    expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
    expect(elements('error')).toMatchObject([{ message: expect.stringContaining(cause) }]);
  });
});

describe("Unity's report", () => {
  const casesOf = (text) =>
    parseUnity(text, 'image').specs.flatMap(({ file, tests }) =>
      tests.map(({ name, state, problems }) => [file, name, state, problems[0]?.message]),
    );

  test.each([
    ['a.c:1:t:IGNORE: Later\r\n', ['a.c', 't', 'skipped', undefined]],
    ['C:\\fw\\a.c:1:t(1, "x:y"):PASS (3 ms)', ['C:/fw/a.c', 't(1, "x:y")', 'passed', undefined]],
    [
      '../a.c:1:t:\x1b[41mFAIL\x1b[00m: Expected "b.c:2:u:PASS"',
      ['../a.c', 't', 'failed', 'Expected "b.c:2:u:PASS"'],
    ],
    ['a.c:1:t:FAIL', ['a.c', 't', 'failed', 'Failed']],
    ['TEST(pid, clamps) PASS', ['image', 'TEST(pid, clamps)', 'passed', undefined]],
    ['IGNORE_TEST(pid, later)', ['image', 'TEST(pid, later)', 'skipped', undefined]],
    ['TEST(pid, gain)a.c:7::FAIL: No', ['a.c', 'TEST(pid, gain)', 'failed', 'No']],
    ['..!.a.c:7:TEST(pid, gain):FAIL: No', ['a.c', 'TEST(pid, gain)', 'failed', 'No']],
  ])('has the case %j', (line, expected) => {
    expect(casesOf(line)).toEqual([expected]);
  });

  test('gives each test what it printed', () => {
    const [{ tests }] = parseUnity('one\na.c:1:t:PASS\ntwo\na.c:2:u:PASS\n', 'image').specs;
    expect(tests.map(({ output }) => output)).toEqual(['one\n', 'two\n']);
  });

  test.each([
    ['0 Tests 0 Failures 0 Ignored', 'Unity ran no tests.'],
    [
      'a.c:1:t:FA#L\n1 Tests 1 Failures 0 Ignored',
      "Unity's summary counts 1 failure, but its output shows 0.",
    ],
    ['a.c:1:t:PASS\n1 Tests 0 Failures 0 Ignored\nb.c:1:u:PASS', "without Unity's summary"],
  ])('%j is no pass', (text, cause) => {
    expect(parseUnity(text, 'image').problems).toMatchObject([{ message: expect.stringContaining(cause) }]);
  });
});
