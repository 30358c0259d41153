import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';
import { chipAfter, chipWith, set } from './snippets.js';

function configured(device, registers, source = '', options = {}) {
  const chip = bench(device, source, options);
  for (const name in registers) chip.put(name, registers[name]);
  return chip;
}

describe('the parallel port', () => {
  const port = (device, more) =>
    configured(device, { PMMODE: 0x2a48, PMAEN: 0x4003, PMCON: 0x8380, PMADDR: 0x4006, ...more });

  test.each(['PIC24FJ128GA010', 'dsPIC33FJ128GP804', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'])(
    'of the %s writes, and reads one behind',
    (device) => {
      const { mcu, put, get, flag } = port(device);
      mcu.pmp.attach({ read: (address) => 0x50 + address }, { chipSelect: 1 });
      const start = put('PMDIN1', 0x41);
      const read = () => (mcu.runFor(10), get('PMDIN1'));
      expect([read(), read(), read()]).toEqual([0x41, 0x53, 0x50]);
      expect(mcu.pmp.transfers[0]).toEqual({
        direction: 'write',
        address: 2,
        data: 0x41,
        bits: 8,
        chipSelect: 1,
        cycle: start + 5,
      });
      expect(flag('PMPIF')).toBe(1);
    },
  );

  test('takes a whole phase for each byte of a multiplexed address', () => {
    const { mcu, put } = port('PIC24FJ128GA010', { PMCON: 0x9380, PMMODE: 0x0648 });
    const start = put('PMDIN1', 0x1234);
    mcu.runFor(30);
    expect(mcu.pmp.transfers).toMatchObject([{ address: 6, data: 0x1234, bits: 16, cycle: start + 20 }]);
  });

  test.each([
    [/was busy/, { PMMODE: 0x02ff }],
    [/must set PTWREN/, { PMMODE: 0x0200, PMCON: 0x8100 }],
    [/is a slave/, { PMMODE: 0 }],
  ])('warns: %s', (message, more) => {
    const { mcu, put } = port('PIC24FJ128GA010', more);
    put('PMDIN1', 1);
    put('PMDIN1', 2);
    mcu.runFor(50);
    expect(mcu.warnings.map((warning) => warning.message)).toEqual([expect.stringMatching(message)]);
  });

  test('of the enhanced kind maps its devices into the extended data space', () => {
    const setUp = set({
      PMCS1BS: 0x0200,
      PMCS2BS: 0x0300,
      PMCS1CF: 0x40,
      PMCS2MD: 0x0c,
      PMCON3: 0xc000,
      PMCON1: 0x8300,
      DSWPAG: 4,
      DSRPAG: 4,
    });
    const fill =
      'mov #0x8000, w1\nmov #3000, w2\n1: mov w2, [w1++]\ndec w2, w2\nbra nz, 1b\nmov #0x8002, w1\nmov [w1], w3\n';
    const slow = `${set({ DSRPAG: 6 })}mov [w1], w4\n2: btsc PMCON2, #15\nbra 2b\nmov PMDIN1, w4\n`;
    const mcu = chipWith('PIC24FJ256GB206', setUp + fill + slow);
    const memory = [];
    mcu.pmp.attach(
      { write: (address, data) => (memory[address / 2] = data), read: (address) => memory[address / 2] },
      { chipSelect: 1 },
    );
    mcu.pmp.attach({ read: (address) => 0x1200 + address }, { chipSelect: 2 });
    mcu.runUntil('done');
    expect(memory).toEqual(Array.from({ length: 3000 }, (_, index) => 3000 - index));
    expect([mcu.registers.W3, mcu.registers.W4]).toEqual([2999, 0x1202]);
    expect(() => chipAfter('PIC24FJ256GB206', set({ DSWPAG: 4 }) + fill)).toThrow(/no memory/);
  });
});

test('the audio DAC plays its FIFO at the rate of the auxiliary clock', () => {
  const registers = { ACLKCON: 0x2780, DAC1STAT: 0x8400, DAC1CON: 0x8001 };
  const { mcu, put, when, flag, bits } = configured('dsPIC33FJ128GP802', registers, '', {
    crystalHz: 7_370_000,
  });
  for (const word of [0x8000, 0xffff, 0, 0x7fff, 5]) put('DAC1LDAT', word);
  expect(bits('DAC1STAT')).toMatchObject({ LFULL: 1, LEMPTY: 0, REMPTY: 1 });
  expect(mcu.audioDac.sampleRate).toBeCloseTo(7_370_000 / 512);
  // The instruction clock is half of the same frequency.
  expect(when(() => flag('DAC1LIF')) - mcu.sfr('DAC1CON').writes[0].cycle).toBe(4 * 256);
  mcu.runFor(2 * 256);
  expect([mcu.audioDac.left, mcu.audioDac.right, mcu.audioDac.underruns]).toEqual([
    [0, 32767, -32768, -1],
    [],
    2,
  ]);
});

test('a pixel of the LCD needs its segment, its common and the driver', () => {
  const { mcu, put, bits } = configured('PIC24FJ128GA310', {
    LCDSE1: 2,
    LCDDATA1: 3,
    LCDDATA5: 2,
    LCDDATA9: 2,
  });
  expect(mcu.lcd.isLit(17, 0)).toBe(false);
  put('LCDCON', 0x8001);
  expect(
    [
      [17, 0],
      [17, 1],
      [17, 2],
      [16, 0],
    ].map(([segment, common]) => mcu.lcd.isLit(segment, common)),
  ).toEqual([true, true, false, false]);
  expect(bits('LCDPS')).toMatchObject({ LCDA: 1, WA: 1 });
});

describe.each([
  ['dsPIC33CK256MP508', 'IVT'],
  ['dsPIC33EV256GM106', 'INTV'],
])('the deadman timer of the %s', (device, window) => {
  const config = { FDMTCNTL: 1000, FDMTCNTH: 0, [`FDMT${window}L`]: 100, [`FDMT${window}H`]: 0 };
  const CLEAR = set({ DMTPRECLR: 0x4000, DMTCLR: 8 });
  const looping = (passes, clear = CLEAR, options = {}) =>
    chipWith(
      device,
      `mov #__SP_init, w15\nbset DMTCON, #15\nbclr DMTCON, #15\n1: mov #${passes}, w1\n2: dec w1, w1\nbra nz, 2b\n${clear}bra 1b`,
      { config, ...options },
    );

  test('counts instructions, not cycles', () => {
    expect(() => looping(490).runFor(50_000)).not.toThrow();
    expect(() => looping(500).runFor(50_000)).toThrow(/not cleared within 1,000 instructions/);
  });

  test('refuses a clear that is early or has a wrong key', () => {
    expect(() => looping(10).runFor(500)).toThrow(/window opens at 100/);
    expect(() => looping(60, set({ DMTCLR: 8 })).runFor(500)).toThrow(/before DMTPRECLR/);
    expect(() => looping(60, set({ DMTPRECLR: 0x40 })).runFor(500)).toThrow(/whose key is 0x40/);
  });

  test('stands still in Idle', () => {
    const mcu = chipWith(device, 'bset DMTCON, #15\npwrsav #1', { config });
    mcu.schedule(5000, () => {});
    mcu.runFor(4000);
    expect(mcu.sfr('DMTCNTL').value).toBeLessThan(3);
  });

  test('gives the firmware its trap', () => {
    const mcu = looping(600, CLEAR, { traps: 'deliver', handlers: '__SoftTrapError: bra __SoftTrapError' });
    mcu.runUntil('_SoftTrapError');
    expect(['INTCON3', 'DMTSTAT', 'DMTCNTL', 'DMTPSCNTL'].map((name) => mcu.sfr(name).value)).toEqual([
      0x8000, 0x21, 1000, 1000,
    ]);
  });
});

describe('a logic cell', () => {
  /** Gates 1 to 4 are the pins RB4 to RB7. Each step is their levels, with gate 1 in bit 0. */
  function outputs(mode, steps, more) {
    const pins = { RPINR45: 36 << 8, RPINR46: (38 << 8) | 37, RPINR47: 39, ANSELB: 0 };
    const gates = { CLC1SELL: 0x5000, CLC1GLSL: 0x0802, CLC1GLSH: 0x8020, CLC1CONL: 0x8880 | mode };
    const chip = configured('dsPIC33CK256MP508', { ...pins, ...gates, ...more });
    const levels = steps.map((step) => {
      for (const gate of [3, 2, 1, 0]) chip.mcu.pin(`RB${4 + gate}`).drive((step >> gate) & 1);
      return chip.bits('CLC1CONL').LCOUT;
    });
    return { ...chip, levels: levels.join('') };
  }

  test.each([
    ['AND-OR', 0, [1, 3, 6, 12], '0101'],
    ['OR-XOR', 1, [0, 1, 5, 8], '0101'],
    ['AND', 2, [7, 15, 14], '010'],
    ['SR latch', 3, [0, 2, 0, 8, 0], '01100'],
    ['D flip-flop', 4, [2, 3, 1, 0, 1, 8, 0, 4], '01110110'],
    ['D flip-flop with two inputs', 5, [8, 9, 0, 4], '0110'],
    ['JK flip-flop', 6, [10, 11, 10, 11, 2, 3, 2, 3], '01100111'],
  ])('is an %s', (_, mode, steps, levels) => {
    expect(outputs(mode, steps).levels).toBe(levels);
  });

  test('drives its pin, interrupts, and names an input that is not modelled', () => {
    const { mcu, flag } = outputs(2, [15], { RPOR4: 40 });
    expect([mcu.pin('RB8').level, flag('CLC1PIF'), flag('CLC1NIF')]).toEqual([1, 1, 0]);
    const clocked = outputs(2, [], { CLC1SELL: 0x5001 }).mcu;
    clocked.runFor(10);
    expect(clocked.warnings[0].message).toMatch(/DS1 = 1, which is not modelled/);
  });
});

describe.each(['dsPIC30F4013', 'dsPIC33FJ128GP802', 'dsPIC33EP512MU810'])('the DCI of the %s', (device) => {
  /** Two words of 12 bits in a frame of four slots. */
  const FRAME = { DCICON2: 0x046b, TSCON: 3, RSCON: 3, TXBUF0: 0x1230, TXBUF1: 0x4560 };

  test('exchanges its buffers once a frame', () => {
    const { mcu, when, flag, clearFlag, get, bits } = configured(device, {
      ...FRAME,
      DCICON3: 9,
      DCICON1: 0x8000,
    });
    const next = () =>
      [when(() => flag('DCIIF')), clearFlag('DCIIF')][0] - mcu.sfr('DCICON1').writes[0].cycle;
    mcu.dci.send([0xabc, -1]);
    expect([next(), next()]).toEqual([3 * 20, 27 * 20]);
    expect([get('RXBUF0'), get('RXBUF1'), bits('DCISTAT').TUNF]).toEqual([0xabc0, 0xfff0, 1]);
    expect(next()).toBe(75 * 20);
    expect(mcu.dci.sent).toEqual([0x123, 0x456, 0, 0]);
  });

  test("waits for the codec's clock", () => {
    const { mcu } = configured(device, { ...FRAME, DCICON1: 0x8400 }, '', { fcy: 1e6 });
    mcu.dci.send(1);
    mcu.runFor(1000);
    expect(mcu.warnings[0].message).toMatch(/mcu.dci.configure/);
    mcu.dci.configure({ hz: 100_000 });
    mcu.runFor(271);
    expect(mcu.dci.sent).toEqual([0x123, 0x456]);
  });
});

test('both engines replay the CRC, the parallel port and a slave alike from the middle of their work', () => {
  const setUp = set({
    CRCCON: 0x1f,
    CRCXOR: 0x1020,
    PMMODE: 0x0208,
    PMCON: 0x8300,
    SPI1CON1: 0x100,
    SPI1STAT: 0x8000,
  });
  const relay =
    '1: btss SPI1STAT, #0\nbra 1b\nmov SPI1BUF, w0\nmov w0, CRCDAT\nmov w0, PMDIN1\nmov CRCWDAT, w0\nmov w0, SPI1BUF\nbra 1b';
  const [first, ...others] = ['interpreter', 'auto'].flatMap((engine) => {
    const mcu = chipWith('PIC24FJ128GA010', setUp + relay, { fcy: 4e6, engine });
    mcu
      .spi(1)
      .configure({ gap: 20 })
      .send(Array.from({ length: 200 }, (_, index) => index));
    mcu.runUntil(() => mcu.pmp.transfers.length === 50 && mcu.sfr('PMMODE').fields.BUSY === 1);
    const middle = mcu.snapshot();
    return [0, 1].map(() => {
      mcu.restore(middle);
      mcu.runFor(10_000);
      return [mcu.spi(1).transfers, mcu.pmp.transfers, mcu.sfr('CRCWDAT').value];
    });
  });
  expect(first[1]).toHaveLength(200);
  expect(others).toEqual([first, first, first]);
});

test('the models bind to a dsPIC33C whose linker script has only the names that end in L and H', () => {
  const { mcu } = bench('dsPIC33CK256MP508');
  const renamed = mcu.device.sfrs
    .filter(({ name }) => !/^(CRCCON[12]|CLC\dSEL|QEI\dIOCL|VEL\dCNTL)$/.test(name))
    .map((sfr) => (/^(QEI\dIOC|VEL\dCNT)$/.test(sfr.name) ? { ...sfr, name: `${sfr.name}L` } : sfr));
  const image = assemble('nop\nclr QEI1CON\nclr CLC1CONL\nclr CRCCONL', { device: mcu.device.name });
  const other = new Mcu({ ...image, device: { ...image.device, sfrs: renamed } });
  other.step(4);
  expect(other.unmodelledRegisters).toEqual([]);
});
