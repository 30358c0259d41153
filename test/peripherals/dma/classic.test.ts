// The DMA of the dsPIC33F and dsPIC33E. Section numbers are those of DS70182B and DS70348C.
import { describe, expect, test } from 'vitest';
import { DSPIC33E, DSPIC33F, flag } from '../snippets.js';
import { about, configured, counting, faultOf, pulsesOf, putWords, requester, words } from './rig.js';

const [ON, BYTES, SEND, HALF, NULLW] = [0x8000, 0x4000, 0x2000, 0x1000, 0x0800];
const [FIXED, INDIRECT, ONE_SHOT, PING_PONG] = [0x10, 0x20, 1, 2];
const T2 = 7;

const PARTS = [
  { device: DSPIC33F, ram: 0x4000, origin: 0, low: '', status: 'DMACS1', last: 'DMACS1', latest: 'DSADR' },
  {
    device: DSPIC33E,
    ram: 0xd000,
    origin: 0xd000,
    low: 'L',
    status: 'DMAPPS',
    last: 'DMALCA',
    latest: 'DSADRL',
  },
];

describe.each(PARTS)('$device', ({ device, ram, origin, low, status, last, latest }) => {
  const isEarly = low === '';
  /** Buffer A is at the start of the dual-port RAM, and B 0x100 further. */
  const channel = (unit, control, length, peripheral = control & SEND ? 'OC1RS' : 'IC1BUF', irq = T2) => ({
    [`DMA${unit}STA${low}`]: origin,
    [`DMA${unit}STB${low}`]: origin + 0x100,
    [`DMA${unit}PAD`]: peripheral,
    [`DMA${unit}CNT`]: length - 1,
    [`DMA${unit}REQ`]: irq,
    [`DMA${unit}CON`]: ON | control,
  });
  function rig(control, length, options) {
    const mcu = configured(device, channel(0, control, length), options);
    counting(mcu, 'IC1BUF');
    return { mcu, request: requester(mcu, 'T2'), interrupts: pulsesOf(mcu, 'DMA0') };
  }
  const sent = (mcu, name = 'OC1RS') => mcu.sfr(name).writes.map(({ value }) => value);

  test.each([
    ['one-shot', ONE_SHOT, [101, 102, 103, 0], [0, 0, 0], 1, 0],
    ['continuous', 0, [107, 105, 106, 0], [0, 0, 0], 2, 1],
    ['one-shot ping-pong', ONE_SHOT | PING_PONG, [101, 102, 103, 0], [104, 105, 106], 2, 0],
    ['continuous ping-pong', PING_PONG, [107, 102, 103, 0], [104, 105, 106], 2, 1],
    ['fixed-address', FIXED, [107, 0, 0, 0], [0, 0, 0], 2, 1],
  ])('seven requests fill %s blocks of three', (_, control, first, second, blocks, isOn) => {
    const { mcu, request, interrupts } = rig(control, 3);
    request(7);
    expect([words(mcu, ram, 4), words(mcu, ram + 0x100, 3)]).toEqual([first, second]);
    expect([interrupts.length, mcu.sfr('DMA0CON').fields.CHEN]).toEqual([blocks, isOn]);
    expect(mcu.warnings).toEqual([]);
  });

  test.each([
    [8, [4, 12]],
    [5, [3, 8]],
  ])('with HALF, blocks of %i interrupt only after transfers %j (22.6.3)', (length, expected) => {
    const { request, interrupts } = rig(HALF | PING_PONG | ONE_SHOT, length);
    const after = Array.from({ length: 2 * length }, (_, index) => index + 1).filter(() => {
      request();
      return interrupts.pop() !== undefined;
    });
    expect(after).toEqual(expected);
  });

  test('bytes go to any address, and are logged as the work of the channel in the cycle after the next', () => {
    const mcu = configured(device, { ...channel(2, SEND | BYTES, 3), [`DMA2STA${low}`]: origin + 1 });
    mcu.memory.writeBytes(ram, [1, 2, 3, 4]);
    const heard = [];
    mcu.sfr('OC1RS').onWrite((_, access) => heard.push(access));
    const start = mcu.cycles;
    requester(mcu, 'T2')(3);
    expect(sent(mcu)).toEqual([2, 3, 4]);
    expect(heard[0]).toEqual({ value: 2, cycle: start + 2, pc: -1, dmaChannel: 2 });
    expect(mcu.sfr('OC1RS').writes).toEqual(heard);
    expect(() => expect(mcu.sfr('OC1RS')).toHaveBeenWrittenWith(9)).toThrow('by DMA channel 2');
  });

  test('the status registers follow the latest transfer, and turning a channel on starts it afresh', () => {
    const { mcu, request } = rig(PING_PONG, 2);
    const look = () => [mcu.sfr(last).fields.LSTCH, mcu.sfr(status).fields.PPST0, mcu.sfr(latest).value];
    expect(look()).toEqual([15, 0, 0]);
    request(2);
    expect([...look(), mcu.sfr(`DMA0STA${low}`).value]).toEqual([0, 0, ram + 2, origin + 2]);
    request();
    expect(look()).toEqual([0, 1, ram + 0x100]);
    mcu.sfr('DMA0CON').fields.CHEN = 0;
    request();
    mcu.sfr('DMA0CON').fields.CHEN = 1;
    request();
    expect(words(mcu, ram, 2)).toEqual([104, 102]);
  });

  test('the lower channel goes first, and a second request before the transfer is lost (22.8)', () => {
    const mcu = configured(device, { ...channel(3, SEND, 9), ...channel(1, SEND, 9) });
    const request = requester(mcu, 'T2');
    const start = mcu.cycles;
    request.raise();
    request();
    expect(mcu.sfr('OC1RS').writes.map(({ dmaChannel, cycle }) => [dmaChannel, cycle - start])).toEqual([
      [1, 2],
      [3, 3],
    ]);
  });

  test('a timer is served at every period, also the shortest, while its flag stays set', () => {
    for (const period of [2, 50]) {
      const mcu = configured(device, { ...channel(0, SEND | ONE_SHOT, 20), PR2: period - 1, T2CON: 0x8000 });
      mcu.runFor(2000);
      const cycles = mcu.sfr('OC1RS').writes.map(({ cycle }) => cycle);
      expect(cycles.slice(1).map((cycle, index) => cycle - cycles[index])).toEqual(Array(19).fill(period));
    }
  });

  test('a UART receives into a buffer, and sends one that FORCE starts (22.7.3)', () => {
    const registers = {
      U1MODE: 0x8000,
      U1STA: 0x0400,
      ...channel(0, BYTES | ONE_SHOT, 9, 'U1RXREG', 11),
      ...channel(1, BYTES | ONE_SHOT | SEND, 9, 'U1TXREG', 12),
    };
    const mcu = about(device, registers, '1: btss IFS0, #DMA0IF\nbra 1b\nbset DMA1REQ, #FORCE');
    mcu.uart(1).send('123456789');
    mcu.runFor(4000);
    expect([mcu.uart(1).text, mcu.sfr('DMA1REQ').fields.FORCE, flag(mcu, 'DMA1').isSet]).toEqual([
      '123456789',
      0,
      true,
    ]);
  });

  test('firmware may start a block by writing the first word itself', () => {
    const registers = { U1MODE: 0x8000, U1STA: 0x0400, ...channel(1, ONE_SHOT | SEND, 2, 'U1TXREG', 12) };
    const mcu = about(device, registers, 'mov #7, w0\nmov w0, U1TXREG');
    putWords(mcu, ram, [8, 9]);
    mcu.runFor(1000);
    expect(mcu.uart(1).bytes).toEqual([7, 8, 9]);
  });

  test('null writes keep an SPI master receiving (22.6.11)', () => {
    const mcu = configured(device, {
      SPI1CON1: 0x043b,
      SPI1STAT: 0x8000,
      ...channel(0, NULLW | ONE_SHOT, 3, 'SPI1BUF', 10),
    });
    mcu.spi(1).reply(0x1111, 0x2222, 0x3333, 0x4444);
    mcu.sfr('SPI1BUF').value = 0xabcd;
    mcu.runFor(1000);
    expect([words(mcu, ram, 4), mcu.spi(1).sent]).toEqual([
      [0x1111, 0x2222, 0x3333, 0],
      [0xabcd, 0, 0, 0],
    ]);
  });

  describe('the ADC', () => {
    function scan(control, length, adc) {
      const mcu = configured(device, {
        ...channel(0, control | ONE_SHOT, length, 'ADC1BUF0', 13),
        AD1CON3: 0x0101,
      });
      const counts = [];
      for (let input = 0; input < 8; input++)
        mcu.adc.set(input, () => input * 100 + (counts[input] = (counts[input] ?? 0) + 1));
      for (const [name, value] of Object.entries(adc))
        mcu.sfr(name).value = value | (name === 'AD1CON4' && !isEarly ? 0x100 : 0);
      mcu.runFor(2000);
      return mcu;
    }

    test('gathers each input into its own block (DS70621C 16.7.1)', () => {
      const mcu = scan(INDIRECT, 6, { AD1CON4: 1, AD1CSSL: 0b1011, AD1CON2: 0x0408, AD1CON1: 0x80e4 });
      expect(words(mcu, ram, 8)).toEqual([1, 2, 101, 102, 0, 0, 301, 302]);
    });

    test('moves its pointer after both of two alternate inputs', () => {
      const mcu = scan(INDIRECT, 4, { AD1CON4: 1, AD1CHS0: 0x0100, AD1CON2: 0x0005, AD1CON1: 0x80e4 });
      expect(words(mcu, ram, 4)).toEqual([1, 2, 101, 102]);
    });

    test.each([0, INDIRECT])('fills in the order of conversion with ADDMABM, and AMODE %i', (mode) => {
      const mcu = scan(mode, 6, { AD1CON4: 3, AD1CSSL: 0b1011, AD1CON2: 0x0408, AD1CON1: 0x90e4 });
      expect(words(mcu, ram, 6)).toEqual([1, 101, 301, 2, 102, 302]);
    });

    test.each([0, 8])(
      'serves all four amplifiers with SMPI 0, and SIMSAM bit %i (DS70621C 16.4.7.2)',
      (simultaneous) => {
        const mcu = scan(INDIRECT, 8, {
          AD1CON4: 1,
          AD1CHS0: 3,
          AD1CON2: 0x0200,
          AD1CON1: 0x80e4 | simultaneous,
        });
        expect(words(mcu, ram, 8)).toEqual([1, 2, 101, 102, 201, 202, 301, 302]);
      },
    );
  });

  describe('collisions (22.10)', () => {
    const flags = (mcu) =>
      isEarly ? [mcu.sfr('DMACS0').value] : [mcu.sfr('DMAPWC').value, mcu.sfr('DMARQC').value];
    const handlers = '__DMACError: bra __DMACError';

    test.each([0, 1, 2])('a write to the peripheral %i cycles after the request', (delay) => {
      const mcu = about(device, channel(1, SEND, 4), `${'nop\n'.repeat(delay)}setm OC1RS`);
      const request = requester(mcu, 'T2');
      if (delay !== 1) return (request(), expect(sent(mcu).toSorted()).toEqual([0, 0xffff]));
      expect(faultOf(request)).toMatchObject({
        kind: 'dma-error',
        message: expect.stringContaining('the CPU and DMA channel 1 wrote OC1RS in the same cycle'),
      });
    });

    test('a channel ignores requests from then until DMACERR is cleared', () => {
      const mcu = about(device, channel(1, SEND, 4), 'nop\nsetm OC1RS', { traps: 'deliver', handlers });
      const request = requester(mcu, 'T2');
      request(3);
      expect([flags(mcu), sent(mcu), mcu.sfr('INTCON1').fields.DMACERR]).toEqual([
        isEarly ? [0x0200] : [2, 0],
        [0xffff],
        1,
      ]);
      mcu.sfr('INTCON1').fields.DMACERR = 0;
      request();
      expect([flags(mcu)[0], sent(mcu)]).toEqual([0, [0xffff, 0]]);
    });

    test('in dual-port RAM the CPU prevails, and only the early controller traps', () => {
      const registers = channel(1, 0, 4);
      const mcu = about(device, registers, `mov #${ram}, w1\nsetm [w1]`, { traps: 'deliver', handlers });
      requester(mcu, 'T2')();
      expect([words(mcu, ram, 1), flags(mcu)]).toEqual([[0xffff], isEarly ? [0x0002] : [0, 0]]);
    });

    test('FORCE gives way to a request that waits', () => {
      const mcu = about(device, channel(1, SEND, 4), 'bset DMA1REQ, #FORCE', { traps: 'deliver', handlers });
      requester(mcu, 'T2')();
      expect([flags(mcu), sent(mcu).length, mcu.sfr('DMA1REQ').fields.FORCE]).toEqual([
        isEarly ? [0x0202] : [0, 2],
        1,
        0,
      ]);
    });
  });

  test('a register that DMA cannot reach reads 0, and a source that is not listed is doubted', () => {
    const mcu = configured(device, { ...channel(0, 0, 4, 'PR1', 3) });
    putWords(mcu, ram, [5]);
    requester(mcu, 'T1')();
    expect(words(mcu, ram, 1)).toEqual([0]);
    expect(mcu.warnings).toMatchObject([
      { kind: 'lost-transfer', message: expect.stringContaining('requests from T1') },
      { kind: 'lost-transfer', message: expect.stringContaining('reads PR1, which DMA cannot reach') },
    ]);
  });

  test.each([
    ['goes on in Idle', 1, 5],
    ['stops in Sleep', 0, 0],
  ])('it %s', (_, mode, transfers) => {
    const mcu = about(device, channel(0, SEND, 9), `pwrsav #${mode}`);
    mcu.runFor(5);
    requester(mcu, 'T2')(5);
    expect(sent(mcu)).toHaveLength(transfers);
  });

  test('a timeout says what the channel waits for', () => {
    const mcu = about(device, channel(0, 0, 4), '1: btss IFS0, #DMA0IF\nbra 1b');
    const wait = () => mcu.runUntil('done', { maxCycles: 1000 });
    expect(wait).toThrow(/DMA channel 0 waits for a request from T2 \(DMA0REQ.IRQSEL\)\. .*T2CON.TON/);
    mcu.sfr('DMA0CON').value = 0;
    expect(wait).toThrow('The firmware must set DMA0CON.CHEN');
  });

  describe('a test that stands in for the channel', () => {
    test.each([
      ['mcu.interrupt', (mcu) => mcu.interrupt('DMA0')],
      ['the flag', (mcu) => (mcu.sfr('IFS0').fields.DMA0IF = 1)],
    ])('with %s keeps the buffer that it filled, until a restore', (_, raise) => {
      const { mcu, request } = rig(0, 3);
      const before = mcu.snapshot();
      putWords(mcu, ram, [7]);
      raise(mcu);
      request();
      expect(words(mcu, ram, 1)).toEqual([7]);
      mcu.restore(before);
      request();
      expect(words(mcu, ram, 1)).toEqual([101]);
    });

    test.each(['register', 'takeOver'])('with chip.%s is the only one to serve FORCE', (bind) => {
      const mcu = about(device, channel(0, SEND, 4), 'bset DMA0REQ, #FORCE');
      const seen = [];
      mcu.attach((chip) => void chip[bind]('DMA0REQ').afterWrite((value) => seen.push(value)));
      requester(mcu, 'T2')(2);
      expect([seen, sent(mcu)]).toEqual([[0x8007], []]);
    });

    test('with onWrite can end the block before a word has moved', () => {
      const mcu = about(device, channel(0, SEND, 4), 'bset DMA0REQ, #FORCE');
      mcu.sfr('DMA0REQ').onWrite(() => (mcu.sfr('DMA0CON').fields.CHEN = 0));
      mcu.runFor(20);
      expect(sent(mcu)).toEqual([]);
    });
  });

  test('watches see both directions, and a run to a condition stops at the transfer', () => {
    const mcu = configured(device, { ...channel(0, 0, 4), ...channel(1, SEND, 4), PR2: 99, T2CON: 0x8000 });
    counting(mcu, 'IC1BUF');
    const events = [];
    mcu.watch(ram + 2, (event) => events.push(event), { on: 'access' });
    mcu.runUntil(() => words(mcu, ram + 4, 1)[0] !== 0);
    const { reads } = mcu.sfr('IC1BUF');
    expect(mcu.cycles - reads[2].cycle).toBeLessThan(4);
    expect(events).toMatchObject([
      {
        access: 'write',
        previous: 0,
        value: 102,
        cycle: reads[1].cycle,
        source: 'DMA channel 0',
        dmaChannel: 0,
      },
      { access: 'read', value: 102, cycle: reads[1].cycle + 1, source: 'DMA channel 1' },
    ]);
  });

  test('RAM that DMA has filled counts as written, and sending RAM that nothing wrote is a fault', () => {
    const mcu = configured(
      device,
      { ...channel(0, ONE_SHOT, 1), ...channel(1, SEND, 4) },
      { uninitialisedReads: 'throw' },
    );
    const request = requester(mcu, 'T2');
    request();
    expect(faultOf(request)).toMatchObject({
      kind: 'uninitialised-read',
      message: expect.stringMatching(/DMA channel 1 sent the RAM at 0x[4D]002/),
    });
  });

  test.each(['auto', 'interpreter'])(
    'a loop that polls the buffer ends at once on the engine %s',
    (engine) => {
      const registers = { ...channel(0, 0, 4), PR2: 49_999, T2CON: 0x8000 };
      const mcu = about(device, registers, `mov #${ram + 4}, w1\n1: cp0 [w1]\nbra z, 1b`, { engine });
      mcu.sfr('IC1BUF').mockRead(1);
      mcu.runUntil('done');
      expect(mcu.sfr('IC1BUF').reads).toHaveLength(3);
      expect(mcu.cycles - mcu.sfr('IC1BUF').reads[2].cycle).toBeLessThan(9);
    },
  );
});

const receiver = (start) => ({ ...start, DMA0PAD: 'IC1BUF', DMA0CNT: 3, DMA0REQ: T2, DMA0CON: ON });

test('a dsPIC33F loses what would go beyond its DMA RAM, and says so', () => {
  const mcu = configured(DSPIC33F, receiver({ DMA0STA: 0x07fe }));
  counting(mcu, 'IC1BUF');
  requester(mcu, 'T2')(2);
  expect([words(mcu, 0x47fe, 1), words(mcu, 0x4000, 1)]).toEqual([[101], [0]]);
  expect(mcu.warnings).toMatchObject([
    { kind: 'lost-transfer', message: expect.stringContaining('writes outside the DMA RAM') },
  ]);
});

test('the address may be written to DMAxSTAH too, as in DS70353C example 21-1', () => {
  const mcu = configured(DSPIC33E, receiver({ DMA0STAH: 0x20a0, DMA0STAL: 0x20a0 }));
  counting(mcu, 'IC1BUF');
  requester(mcu, 'T2')(2);
  expect(words(mcu, 0x20a0, 2)).toEqual([101, 102]);
});

test('a dsPIC33E traps on an address with no memory (22.5.3)', () => {
  const registers = receiver({ DMA0STAH: 1, DMA0STAL: 0x2000 });
  expect(faultOf(requester(configured(DSPIC33E, registers), 'T2'))).toMatchObject({
    kind: 'soft-trap',
    message: expect.stringContaining('DMA channel 0 wrote 0x12000, where there is no memory'),
  });
  const mcu = configured(DSPIC33E, registers, {
    traps: 'deliver',
    handlers: '__SoftTrapError: bra __SoftTrapError',
  });
  requester(mcu, 'T2')();
  expect(mcu.sfr('INTCON3').fields.DAE).toBe(1);
});

test.each([
  ['waits for the CPU', 0x2000, 0, 7, 0],
  ['takes a cycle from the CPU with MSTRPR', 0x2000, 0x20, 2, 1],
  ['has its own port to the dual-port RAM', 0xd000, 0x20, 2, 0],
])('the DMA of a dsPIC33E %s (DS70595C 3.2.4)', (_, buffer, priority, delay, stolen) => {
  const registers = { MSTRPR: priority, ...receiver({ DMA0STAL: buffer }) };
  const mcu = about(DSPIC33E, registers, `${'inc 0x1100\n'.repeat(6)}nop\nnop`);
  const start = mcu.cycles;
  requester(mcu, 'T2').raise();
  mcu.runUntil('done');
  expect([mcu.sfr('IC1BUF').reads[0].cycle - start, mcu.cycles - start - 8]).toEqual([delay, stolen]);
});

test('a PMD bit turns the channels off, and their registers lose writes', () => {
  const mcu = configured(DSPIC33E, {
    ...receiver({ DMA0STAL: 0x2000 }),
    PMD7: 0x0010,
    DMA1CON: ON,
    DMA4CON: ON,
  });
  expect([0, 1, 4].map((unit) => mcu.sfr(`DMA${unit}CON`).fields.CHEN)).toEqual([0, 0, 1]);
});

test('without ADDMAEN, the ADC of a dsPIC33E asks only at each interrupt, for its first result', () => {
  const mcu = configured(DSPIC33E, {
    ...{ DMA0STAL: 0x2000, DMA0PAD: 'ADC1BUF0', DMA0CNT: 2, DMA0REQ: 13, DMA0CON: ON | ONE_SHOT },
    ...{ AD1CON3: 0x0101, AD1CON2: 3 << 2 },
  });
  let code = 1;
  mcu.adc.set(0, () => code++);
  mcu.sfr('AD1CON1').value = 0x80e4;
  mcu.runFor(1000);
  expect(words(mcu, 0x2000, 3)).toEqual([1, 5, 9]);
});
