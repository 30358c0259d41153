import { assemble, expect, test, useMcu } from 'fwspec';

const mcu = useMcu(assemble('mov #40, w0\n add w0, #2, w1', { device: 'PIC24F' }));

test('adds', () => {
  expect(mcu.step(2)).toTakeCycles(2);
  expect(mcu).toHaveRegisters({ W0: expect.any(Number), W1: 42 });
});

export function mistakes(): void {
  // @ts-expect-error A time is not a number of cycles.
  expect(mcu.step()).toTakeCycles('2us');
  // @ts-expect-error There is no W16.
  expect(mcu).toHaveRegisters({ W16: 0 });
  // @ts-expect-error No such unit.
  expect(mcu.step()).not.toTakeAtMost('2 weeks');
  // @ts-expect-error No such fault.
  expect(() => mcu.step()).toTrap('overheating');
  // @ts-expect-error No such option.
  useMcu('a.elf', { startsAt: 'main' });
  // @ts-expect-error It is internal.
  console.log(mcu.image.symbols);
}

export function callOrder(): void {
  const [first, second] = [mcu.stub('first'), mcu.spy('second')];
  expect(first).toHaveBeenCalledBefore(second);
  expect.soft(first).not.toHaveBeenCalledAfter(second);
  expect(first).toHaveBeenCalledExactlyOnceWith(1);
  // @ts-expect-error A name is not a mock.
  expect(first).toHaveBeenCalledBefore('second');
}
