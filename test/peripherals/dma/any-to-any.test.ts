// The DMA of the dsPIC33C and the later PIC24F, from chapter 10 of DS70005399D.
import { describe, expect, test } from 'vitest';
import { DSPIC33C, PIC24F_GA7 } from '../snippets.js';
import { about, configured, counting, faultOf, pulsesOf, putWords, requester, words } from './rig.js';

const [ON, BYTES, REPEATED, CONTINUOUS, CHREQ, RELOAD, NULLW] = [1, 2, 4, 8, 0x100, 0x200, 0x400];
const [TO_UP, TO_DOWN, TO_INDIRECT, FROM_UP] = [0x10, 0x20, 0x30, 0x40];
const [FROM, TO] = [0x1800, 0x1900];
const ENGINE = { DMACON: 0x8000, DMAL: 0x1000, DMAH: 0x1fff };

const channel = (unit, control, from, to, count, trigger = 0) => ({
  [`DMASRC${unit}`]: from,
  [`DMADST${unit}`]: to,
  [`DMACNT${unit}`]: count,
  [`DMAINT${unit}`]: trigger,
  [`DMACH${unit}`]: ON | control,
});
const values = (mcu, ...names) => names.map((name) => mcu.sfr(name).value);

describe('measured on a dsPIC33CK64MC105 (sulaolab/dspic33ck-hal-lab)', () => {
  function copy(engine) {
    const mcu = configured('dsPIC33CK64MC105', {
      ...engine,
      ...channel(3, CONTINUOUS | FROM_UP | TO_UP, FROM, TO, 3, 0x0700),
    });
    putWords(mcu, FROM, [0xa500, 0xa501, 0xa502, 0xa503]);
    mcu.sfr('DMACH3').fields.CHREQ = 1;
    mcu.runFor(50);
    return [...values(mcu, 'DMAINT3', 'DMACNT3'), ...words(mcu, TO, 4)];
  }

  test('with the limits as after reset, the first word is counted but not delivered', () => {
    expect(copy({ DMACON: 0x8000 })).toEqual([0x0780, 2, 0, 0, 0, 0]);
  });

  test('the count is that of the words, and HALFIF is set without HALFEN', () => {
    expect(copy(ENGINE)).toEqual([0x0730, 0, 0xa500, 0xa501, 0xa502, 0]);
  });

  test('repeated one-shot interrupts at the half and, reloaded and with DONEIF, at the end', () => {
    const mcu = configured('dsPIC33CK64MC105', {
      ...ENGINE,
      DMAH: 0xffff,
      ...channel(2, 0x0214, 'SPI1BUFL', 0x2118, 0x20, 0x0201),
    });
    const [request, interrupts] = [requester(mcu, 'SPI1RX'), pulsesOf(mcu, 'DMA2')];
    request(16);
    expect([...values(mcu, 'DMAINT2', 'DMACNT2', 'DMADST2'), interrupts.length]).toEqual([
      0x0211, 0x10, 0x2138, 1,
    ]);
    mcu.sfr('DMAINT2').fields.HALFIF = 0;
    request(16);
    expect([...values(mcu, 'DMAINT2', 'DMACNT2', 'DMADST2'), interrupts.length]).toEqual([
      0x0221, 0x20, 0x2118, 2,
    ]);
  });
});

describe.each([
  [DSPIC33C, 'CCP1', 0x0100],
  [PIC24F_GA7, 'T1', 0x6300],
  ['PIC24FJ128GA310', 'T2', 0x3500],
  ['PIC24FJ128GA204', 'SPI2TX', 0x1e00],
])('%s', (device, source, trigger) => {
  function rig(control, { to = TO, count = 2, options = {} } = {}) {
    const mcu = configured(device, { ...ENGINE, ...channel(0, control, 'PR1', to, count, trigger) }, options);
    counting(mcu, 'PR1');
    return { mcu, request: requester(mcu, source) };
  }

  test.each([
    ['one-shot', 0, [101, 102, 0, 0, 0, 0], [0, TO + 4, 0]],
    ['one-shot with RELOAD', RELOAD, [101, 102, 0, 0, 0, 0], [0, TO, 2]],
    ['repeated one-shot', REPEATED, [101, 102, 103, 0, 0, 0], [1, TO + 6, 1]],
    ['repeated one-shot with RELOAD', REPEATED | RELOAD, [103, 102, 0, 0, 0, 0], [1, TO + 2, 1]],
    ['continuous', CONTINUOUS, [101, 102, 0, 0, 0, 0], [0, TO + 4, 0]],
    ['repeated continuous', REPEATED | CONTINUOUS, [101, 102, 103, 104, 105, 106], [1, TO + 12, 2]],
    ['repeated continuous with RELOAD', REPEATED | CONTINUOUS | RELOAD, [105, 106, 0, 0, 0, 0], [1, TO, 2]],
  ])('three triggers with a count of two: %s', (_, mode, buffer, registers) => {
    const { mcu, request } = rig(mode | TO_UP);
    request(3);
    expect(words(mcu, TO, 6)).toEqual(buffer);
    expect([mcu.sfr('DMACH0').fields.CHEN, ...values(mcu, 'DMADST0', 'DMACNT0')]).toEqual(registers);
    expect(mcu.warnings).toEqual([]);
  });

  test('bytes can go downwards, and the first below DMAL ends the block', () => {
    const { mcu, request } = rig(BYTES | TO_DOWN | CONTINUOUS, { to: 0x1001, count: 3 });
    request();
    const { LOWIF, DONEIF } = mcu.sfr('DMAINT0').fields;
    // Below 0x1000, a dsPIC33C has SFRs, for which there is no limit.
    expect([...mcu.memory.readBytes(0x1000, 2), LOWIF, DONEIF]).toEqual(
      device === DSPIC33C ? [102, 101, 0, 1] : [102, 101, 1, 0],
    );
  });

  test('a trigger during a transfer is an overrun, and NULLW writes back to the source', () => {
    const { mcu, request } = rig(NULLW);
    request.raise();
    request();
    expect([mcu.sfr('DMAINT0').fields.OVRUNIF, ...values(mcu, 'DMACNT0', 'DMABUF')]).toEqual([1, 1, 101]);
    expect(mcu.sfr('PR1').writes).toMatchObject([{ value: 0, dmaChannel: 0 }]);
  });
});

test.each([
  ['fixed', 0, '010122'],
  ['round-robin', 1, '012012'],
])('%s priorities share the bus among three blocks', (_, scheme, order) => {
  const channels = [2, 1, 0].map((unit) => channel(unit, CONTINUOUS, FROM, 'PR1', 2));
  const mcu = configured(DSPIC33C, Object.assign({ ...ENGINE, DMACON: 0x8000 | scheme }, ...channels));
  requester(mcu, 'INT0')(2);
  expect(
    mcu
      .sfr('PR1')
      .writes.map(({ dmaChannel }) => dmaChannel)
      .join(''),
  ).toBe(order);
});

test.each([
  [DSPIC33C, { U1BRG: 1, U1MODE: 0x8030 }, 0x0400, 0x0500],
  [PIC24F_GA7, { U1MODE: 0x8000, U1STA: 0x1400 }, 0x4500, 0x4400],
])('the UART of a %s receives a block, and sends it back', (device, uart, receive, transmit) => {
  const registers = {
    ...ENGINE,
    ...uart,
    ...channel(0, BYTES | TO_UP, 'U1RXREG', TO, 12, receive),
    ...channel(1, BYTES | FROM_UP, TO, 'U1TXREG', 12, transmit),
  };
  const mcu = about(device, registers, '1: btss DMAINT0, #DONEIF\nbra 1b\nbset DMACH1, #CHREQ');
  mcu.uart(1).send('hello, world');
  mcu.runFor(12_000);
  expect(mcu.uart(1).text).toBe('hello, world');
});

test('two channels run the SPI of a dsPIC33C', () => {
  const mcu = configured(DSPIC33C, {
    ...ENGINE,
    SPI1BRGL: 3,
    SPI1IMSKL: 0x0009,
    ...channel(0, TO_UP, 'SPI1BUFL', TO, 4, 0x0200),
    ...channel(1, FROM_UP, FROM, 'SPI1BUFL', 4, 0x0300),
  });
  putWords(mcu, FROM, [1, 2, 3, 4]);
  mcu.spi(1).reply(5, 6, 7, 8);
  mcu.sfr('SPI1CON1L').value = 0x8420;
  mcu.runFor(2000);
  expect([mcu.spi(1).sent, words(mcu, TO, 4)]).toEqual([
    [1, 2, 3, 4],
    [5, 6, 7, 8],
  ]);
});

test('the ADC of a PIC24F gathers each input into its own block', () => {
  const adc = { AD1CON3: 0x0101, AD1CON4: 1, AD1CSSL: 0b101, AD1CON2: 0x0404 };
  const mcu = configured('PIC24FJ128GA204', {
    ...ENGINE,
    ...adc,
    ...channel(0, TO_INDIRECT, 'AD1RESDMA', TO, 4, 0x2f00),
  });
  let code = 1;
  for (const input of [0, 2]) mcu.adc.set(input, () => code++);
  mcu.sfr('AD1CON1').value = 0x8874;
  mcu.runFor(500);
  expect(words(mcu, TO, 6)).toEqual([1, 3, 0, 0, 2, 4]);
});

test('a copy passes on whether RAM was written', () => {
  const registers = { ...ENGINE, ...channel(0, CONTINUOUS | FROM_UP | TO_UP, FROM, TO, 2) };
  const code = `setm ${FROM}\nbset DMACH0, #CHREQ\n1: btsc DMACH0, #CHEN\nbra 1b\ninc ${TO}\ninc ${TO + 2}`;
  const mcu = about(DSPIC33C, registers, code, { uninitialisedReads: 'throw' });
  expect(() => mcu.runUntil('done')).toThrow('nothing has written the RAM at 0x1902');
});

test('clearing DMAEN ends a block, and a timeout names the limit that ended one', () => {
  const registers = { ...ENGINE, ...channel(0, CONTINUOUS | TO_UP | CHREQ, FROM, 0x1ff0, 100) };
  const stopped = about(DSPIC33C, registers, 'clr DMACON');
  stopped.runFor(100);
  expect([stopped.sfr('DMACH0').fields.CHREQ, ...values(stopped, 'DMAINT0', 'DMACNT0')]).toEqual([0, 0, 100]);
  const mcu = about(DSPIC33C, registers, '1: btss DMAINT0, #DONEIF\nbra 1b');
  expect(() => mcu.runUntil('done', { maxCycles: 1000 })).toThrow(
    'outside its limits (DMAINT0.HIGHIF). DMAL is 0x1000 and DMAH is 0x1FFF',
  );
});

test('what is not known says so', () => {
  const mcu = configured(PIC24F_GA7, { ...ENGINE, ...channel(0, 0, FROM, TO, 2, 0x7e00) });
  mcu.runFor(100);
  expect(mcu.warnings).toMatchObject([
    { kind: 'not-modelled', message: expect.stringContaining('DMAINT0.CHSEL is 0x7E') },
  ]);
  mcu.sfr('DMACH0').fields.CHREQ = 1;
  expect(mcu.warnings).toEqual([]);
  const reserved = configured(DSPIC33C, { ...ENGINE, ...channel(0, TO_INDIRECT, FROM, TO, 2) });
  expect(faultOf(requester(reserved, 'INT0')).kind).toBe('not-modelled');
});

test('a PMD bit of a PIC24F is for four channels', () => {
  const mcu = configured(PIC24F_GA7, { PMD7: 0x0020, DMACH1: ON, DMACH4: ON });
  expect(values(mcu, 'DMACH1', 'DMACH4')).toEqual([1, 0]);
});

test('a busy CPU and a block above it in priority replay from any cycle, on both engines', () => {
  const registers = {
    ...ENGINE,
    MSTRPR: 0x20,
    ...channel(0, CONTINUOUS | REPEATED | RELOAD | TO_UP, FROM, TO, 16, 0x1c00),
  };
  const ends = ['auto', 'interpreter'].flatMap((engine) => {
    const mcu = about(DSPIC33C, registers, `1: inc ${FROM}\ninc ${FROM}\ninc w2, w2\nbra 1b`, { engine });
    mcu.runFor(30_000);
    requester(mcu, 'PWM1').raise();
    const end = mcu.cycles + 5000;
    const snapshots = Array.from({ length: 6 }, () => (mcu.step(1), mcu.snapshot()));
    return snapshots.map((snapshot) => {
      mcu.restore(snapshot);
      mcu.runFor(end - mcu.cycles);
      return [mcu.cycles, ...words(mcu, FROM, 1), ...words(mcu, TO, 16)];
    });
  });
  expect(ends).toEqual(Array(12).fill(ends[0]));
  expect(ends[0].at(-1)).toBeGreaterThan(ends[0][2]);
});

test('the PMD bit of the first four channels leaves the controller to the others', () => {
  const mcu = configured(PIC24F_GA7, { PMD7: 0x0010, DMACON: 0x8000 });
  expect(values(mcu, 'DMACON')).toEqual([0x8000]);
});
