// DS39707A 8.3 and DS70597B 47.3 for class F; DS70000600D 3 for class E.
import { describe, expect, test } from 'vitest';
import { addressOf, chip, CLASSES, enable, mapFlash, PARTS, stackedPc, withTimedRequest } from './support.js';

const NOPS = '.rept 12 | nop | .endr';
const HANDLER = '__T1Interrupt: bclr IFS0, #T1IF | leave: retfie';

describe.each(CLASSES)('class %s', (timingClass) => {
  const device = PARTS[timingClass];
  const isLong = timingClass === 'E' || timingClass === 'C';
  const pick = (short, long) => (isLong ? long : short);
  // The instructions that still start once the flag is set, the fixed latency, and RETFIE.
  const [overlap, latency, ret] = [pick(1, 3), pick(4, 13), pick(3, 6)];
  const handlerCycles = (timingClass === 'F' ? 1 : 2) + ret;
  const setup = `${mapFlash(device)} | mov #0x8100, w1 | mov #RAM, w2 | nop`;

  /** Sets the flag `offset` cycles into `code`. `lost` is what entry took from the program. */
  function interrupt(code, offset, before = 'nop') {
    const text = `${setup} | ${before} | ${NOPS} | start: ${code} | ${NOPS}`;
    const plain = chip(device, text, { handlers: HANDLER });
    plain.runUntil('start');
    const requested = plain.cycles + offset;
    plain.runUntil('done');

    const { mcu, requestAt } = withTimedRequest(device, text, { handlers: HANDLER });
    requestAt(requested);
    mcu.runUntil('_T1Interrupt');
    const facts = {
      latency: mcu.cycles - requested,
      resumes: (stackedPc(mcu) - addressOf(mcu, 'start')) / 2,
    };
    mcu.runUntil('done');
    return { ...facts, lost: mcu.cycles - plain.cycles - handlerCycles };
  }
  /** The flag comes so that `code` is the last thing to start. */
  const endingWith = (code, before) => interrupt(code, 1 - overlap, before);

  test('among one-cycle instructions', () => {
    expect(interrupt('nop', 0)).toEqual({ latency, resumes: overlap, lost: pick(3, 10) });
  });

  test('mcu.interrupt reports the same latency', () => {
    const mcu = enable(chip(device, NOPS, { handlers: HANDLER }), 'T1');
    const request = mcu.interrupt('T1');
    mcu.runUntil('done');
    expect(request.latency).toBe(latency);
  });

  test.each([
    ['mov.d w4, w6', 2],
    ['bra .+2', pick(2, 4)],
    ['tblrdl [w2], w4', pick(2, 5)],
    ['mov [w1], w4', pick(2, 5)],
  ])('the latency stays fixed over %s, and less is lost', (code, cycles) => {
    expect(endingWith(code)).toEqual({ latency, resumes: 1, lost: pick(3, 10) - (cycles - 1) });
  });

  test('a flag set during the second cycle of an instruction', () => {
    expect(interrupt('mov.d w4, w6', 1)).toEqual({ latency, resumes: overlap, lost: pick(3, 10) });
  });

  test('the cases that take one cycle longer', () => {
    const stalled = (code) => interrupt(`mov w1, w3 | ${code}`, 2 - overlap).latency;
    expect(endingWith('mov.d [w1], w4').latency).toBe(latency + 1);
    expect(stalled('tblrdl [w3], w4')).toBe(latency + 1);
    expect(stalled('mov [w3], w4')).toBe(latency + 1);
    expect(endingWith('btsc [w1], #0').latency).toBe(pick(latency + 1, latency));
    const lastPass = 1 + pick(3, 5) + 2;
    expect(interrupt('repeat #3 | mov [w1++], w4', lastPass + 1 - overlap).latency).toBe(latency + 1);
  });

  test('an exception between two instructions removes their stall', () => {
    expect(endingWith('mov w2, w3 | mov [w3], w4')).toEqual({ latency, resumes: 1, lost: pick(3, 10) - 1 });
  });

  test('the passes of a PSV REPEAT on each side of an interrupt are slow', () => {
    const { lost, resumes } = interrupt('repeat #29 | mov [w1++], w4', 15);
    // The pass before the interrupt overlaps the idle cycles of entry, which leaves only the fetches.
    expect({ lost, resumes }).toEqual({ lost: 2 * pick(2, 4) + pick(2, 6), resumes: 1 });
  });

  test.each(['return', 'retlw #0, w0'])('%s is one cycle shorter with an exception pending', (leave) => {
    const mcu = enable(
      chip(device, `rcall 1f | bra done | 1: nop | at: ${leave}`, { handlers: HANDLER }),
      'T1',
    );
    mcu.runUntil('at');
    const request = mcu.interrupt('T1');
    expect(mcu.step().cycles).toBe(ret - 1);
    mcu.runUntil('done');
    expect(request.latency).toBe(latency);
  });

  describe('at RETFIE', () => {
    function inHandler() {
      const handlers = `${HANDLER} | __INT0Interrupt: bclr IFS0, #0 | retfie`;
      const mcu = enable(enable(chip(device, NOPS, { handlers }), 'T1'), 'INT0');
      mcu.interrupt('T1');
      mcu.runUntil('_T1Interrupt');
      return mcu;
    }

    test('a waiting request has its full latency from the start of the return, and no instruction runs between', () => {
      const mcu = inHandler();
      const resume = stackedPc(mcu);
      mcu.interrupt('INT0');
      mcu.runUntil('leave');
      expect(mcu.runUntil('_INT0Interrupt').cycles).toBe(latency);
      expect(stackedPc(mcu)).toBe(resume);
    });

    test('a higher request that arrives then has its full latency', () => {
      const mcu = enable(inHandler(), 'INT0', 6);
      mcu.runUntil('leave');
      const request = mcu.interrupt('INT0');
      mcu.runUntil('done');
      expect(request.latency).toBe(latency);
    });
  });

  test.runIf(timingClass !== 'F')('CORCON.VAR drops the idle cycles, where there are any', () => {
    const latencyOver = (code) => endingWith(code, 'bset CORCON, #15').latency;
    expect(['nop', 'mov.d w4, w6', 'tblrdl [w2], w4'].map(latencyOver)).toEqual(pick([4, 4, 4], [9, 10, 13]));
  });

  test('a request held by DISI #5 is taken after the sixth cycle that follows it', () => {
    expect(interrupt('disi #5', 0)).toMatchObject({ resumes: 1 + 6, lost: pick(3, 10) });
  });

  test('a request that comes as DISI ends has its full latency', () => {
    expect(interrupt('disi #5', 5).latency).toBe(pick(latency + 1, latency));
    expect(interrupt('disi #5', 6).latency).toBe(latency);
  });

  test('a flag that firmware sets is sampled in the next cycle', () => {
    const mcu = enable(chip(device, `start: bset IFS0, #T1IF | ${NOPS}`, { handlers: HANDLER }), 'T1');
    mcu.step();
    expect(mcu.runUntil('_T1Interrupt')).toMatchObject({ cycles: latency, instructions: overlap });
  });

  test.each([
    ['a hard trap is taken at once', 'mov w0, [w3]', '_AddressError', 0],
    ['a soft trap is taken two cycles later', 'sftac a, w4', '_MathError', 2],
  ])('%s, at the cost of an interrupt', (_, code, handler, further) => {
    const options = { traps: 'deliver', handlers: `_${handler}: bra .`, registers: { W3: 0x1801, W4: 17 } };
    const mcu = chip(device, `${code} | ${NOPS}`, options);
    expect(mcu.runUntil(handler)).toMatchObject({
      cycles: 1 + further + pick(3, 10),
      instructions: 1 + further,
    });
  });
});
