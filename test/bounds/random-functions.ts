// Each gives a program that stops at `top`, with a function `subject` whose last lines are to replace ENDING.
import { randomProgram } from '../engine/random-program.js';

/** Loops and comparisons of the kinds that a compiler makes, on the arguments. */
export function comparisons({ below, chance, pick }) {
  let labels = 0;
  const register = () => `w${below(6)}`;
  const pair = () =>
    pick([
      ['w0', 'w1'],
      ['w2', 'w3'],
      ['w4', 'w5'],
    ]);
  const condition = () => pick(['c', 'nc', 'z', 'nz', 'n', 'nn', 'ov', 'lt', 'ge', 'le', 'gt', 'leu', 'gtu']);
  const slot = () => pick([`[w14+${2 * below(3)}]`, 'first', 'second']);
  const byte = () => pick(['', '', '.b']);
  const wide = (low, high) => {
    const [[a, b], [c, d]] = [pair(), pair()];
    return chance(0.5)
      ? [`${low} ${a}, ${c}, ${a}`, `${high} ${b}, ${d}, ${b}`]
      : [`${low} ${a}, #${below(9)}, ${a}`, `${high} ${b}, #0, ${b}`];
  };
  const straight = () =>
    pick([
      () =>
        `${pick(['add', 'sub', 'subr', 'and', 'ior', 'xor', 'addc'])}${byte()} ${register()}, ${pick([register(), `#${below(32)}`])}, ${register()}`,
      () =>
        `${pick(['mov', 'inc', 'dec', 'neg', 'com', 'sl', 'lsr', 'asr', 'rlc', 'rrc'])}${byte()} ${register()}, ${register()}`,
      () => `${pick(['ze', 'se', 'ff1l', 'exch'])} ${register()}, ${register()}`,
      () => `${pick(['sl', 'lsr', 'asr'])} ${register()}, #${below(16)}, ${register()}`,
      () => `mul.${pick(['uu', 'su'])} ${register()}, ${pick([register(), `#${below(32)}`])}, ${pair()[0]}`,
      () =>
        pick([
          `mov ${register()}, ${slot()}`,
          `mov ${slot()}, ${register()}`,
          `mov.b ${register()}, [w14+${below(6)}]`,
        ]),
      () => [
        `and ${register()}, #6, w6`,
        pick([`mov ${register()}, [w14+w6]`, `mov [w14+w6], ${register()}`]),
      ],
      () => [`ior ${register()}, #1, w6`, 'repeat #17', `div.${pick(['uw', 'sw'])} ${register()}, w6`],
      () =>
        wide(
          ...pick([
            ['add', 'addc'],
            ['sub', 'subb'],
          ]),
        ),
      () => `cp${byte()} ${register()}, ${pick([register(), `#${below(32)}`])}`,
      () => [`cp ${register()}, ${register()}`, `cpb ${register()}, ${register()}`],
    ])();
  const some = (depth) => Array.from({ length: 1 + below(4) }, () => piece(depth + 1));
  function piece(depth) {
    if (depth > 2 || chance(0.55)) return straight();
    const [label, end] = [`.C${labels++}`, `.C${labels++}`];
    if (chance(0.7))
      return [
        straight(),
        `bra ${condition()}, ${label}`,
        some(depth),
        chance(0.5) ? `bra ${end}` : [],
        `${label}:`,
        straight(),
        `${end}:`,
      ];
    const counter = `w${8 + depth}`;
    const start =
      depth === 0 && chance(0.4)
        ? `mov #${300 + below(300)}, ${counter}`
        : `and ${register()}, #7, ${counter}`;
    return [
      start,
      `${label}:`,
      some(depth + 1),
      chance(0.3) ? `bra ${condition()}, ${end}` : [],
      `dec ${counter}, ${counter}`,
      `bra ${pick(['c', 'gt', 'nn'])}, ${label}`,
      `${end}:`,
    ];
  }
  const body = ['lnk #8', Array.from({ length: 3 + below(6) }, () => piece(0)), 'ulnk'];
  const variables = ['.bss', 'first: .space 2', 'second: .space 2', '.text', 'mov #__SP_init, w15'];
  return [variables, 'top: bra top', '_subject:', body, 'ENDING'].flat(Infinity).join('\n');
}

/** The program of the engines' test, as a function. A shadow register is no place to keep anything across a handler. */
export function everyForm(random, device) {
  return randomProgram(random, device)
    .replace('bra top', 'ENDING')
    .replace(/^top: (.*)$/m, '$1\ntop: bra top\n_subject:')
    .replace(/^(bset IEC0.*|btg IEC0.*)$/gm, 'nop');
}
