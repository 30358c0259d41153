import { assemble, Mcu } from 'fwspec/core';

const number = (text) => parseInt(text, 16);
const entries = (table) => Object.entries(table ?? {}).map(([key, value]) => [key, number(value)]);
const byAddress = (table) => entries(table).map(([address, value]) => [number(address), value]);
const SHADOW = ['SHADOW_W0', 'SHADOW_W1', 'SHADOW_W2', 'SHADOW_W3', 'SHADOW_SR'];

const chips = new Map();

function freshChip(device) {
  if (!chips.has(device)) {
    const mcu = new Mcu(assemble('nop', { device }));
    for (let register = 0; register < 15; register++) mcu.registers[`W${register}`] = 0;
    chips.set(device, { mcu, start: mcu.snapshot() });
  }
  const { mcu, start } = chips.get(device);
  mcu.restore(start);
  return mcu;
}

function register(mcu, name) {
  const { cpu } = Mcu.emulatorOf(mcu).machine;
  if (SHADOW.includes(name)) return [cpu.shadow, SHADOW.indexOf(name)];
  if (name !== 'INTCON2') return [mcu.registers, name];
  // A family has no address for INTCON2, and the examples show only its DISI bit.
  return [{ INTCON2: mcu.registers.DISICNT > 0 ? 0x4000 : 0 }, name];
}

function read(mcu, name) {
  const [holder, key] = register(mcu, name);
  return holder[key] < 0 ? holder[key] + 2 ** 40 : holder[key];
}

/** Runs one manual example or step vector, and returns what differs from its `after`, as text. */
export function runVector(vector, device, { restStays }) {
  const mcu = freshChip(device);
  const { cpu } = Mcu.emulatorOf(mcu).machine;
  const { before, after } = vector;
  for (const { address, words } of vector.code) {
    words.forEach((word, index) => mcu.flash.writeWord(number(address) + index * 2, number(word)));
  }
  for (const [address, word] of byAddress(before.program)) mcu.flash.writeWord(address, word);
  cpu.latches = new Map(byAddress(before.program));
  for (const [address, word] of byAddress(before.data)) mcu.memory.write16(address, word);
  for (const [name, value] of entries(before.regs)) {
    const [holder, key] = register(mcu, name);
    holder[key] = value;
  }
  // The example of ULNK (p. 449) does not show CORCON. On enhanced cores the LNK before it would have set SFA.
  if (vector.form === 'ulnk' && before.regs.CORCON === undefined && cpu.model.enhanced)
    mcu.registers.CORCON |= 4;
  const registers = restStays ? Object.keys(mcu.registers).map((name) => [name, read(mcu, name)]) : [];
  const ram = cpu.words.slice();

  const run = mcu.step(vector.steps);

  const differences = [];
  const compare = (what, actual, expected) => {
    if (actual !== expected)
      differences.push(`${what}: ${actual?.toString(16)}, expected ${expected.toString(16)}`);
  };
  for (const [name, value] of new Map([...registers, ...entries(after.regs)])) {
    const compared = name === 'SR' ? ~ignoredFlags(vector.ignoreSR) : undefined;
    if (compared !== undefined) compare(name, read(mcu, name) & compared, value & compared);
    else if (!vector.ignoreRegs?.includes(name)) compare(name, read(mcu, name), value);
  }
  for (const [address, word] of byAddress(after.data)) {
    compare(`[${address.toString(16)}]`, mcu.memory.read16(address), word);
    ram[address / 2] = word;
  }
  const ramOf = (words) =>
    Buffer.from(words.buffer, words.byteOffset + cpu.ramStart, words.byteLength - cpu.ramStart);
  if (restStays && !ramOf(ram).equals(ramOf(cpu.words))) differences.push('other RAM changed');
  for (const [address, word] of byAddress(after.latch)) compare('latch', cpu.latches.get(address), word);
  if (vector.cycles !== undefined) compare('cycles', run.cycles, vector.cycles);
  return differences;
}

const ignoredFlags = (mask = '0') => number(mask);

/** One line for each vector that fails. */
export function failures(vectors, device, options) {
  return vectors.flatMap((vector) => {
    let differences;
    try {
      differences = runVector(vector, device, options);
    } catch (error) {
      differences = [error.message.split('\n')[0]];
    }
    const code = vector.code.map(({ text }) => text).join('; ');
    return differences.length > 0
      ? [`${vector.id ?? vector.group} ${code} => ${differences.join(', ')}`]
      : [];
  });
}
