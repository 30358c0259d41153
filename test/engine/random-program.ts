import { disassemble } from 'fwspec/core';
import { resolveDevice } from '#src/devices/lookup.js';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { layoutOf } from '#src/isa/layout.js';
import { FORMS } from '#src/isa/forms.js';

const FLOW =
  /^(BRA|GOTO|CALL|RCALL|RET|REPEAT|DO|DIV|CPB..|CPS|BTS[SC]|PWRSAV|RESET|BREAK|BOOTSWP|LDSLV|VFSLV|U?LNK)/;
const CONDITIONS = ['c', 'nc', 'z', 'nz', 'n', 'nn', 'ov', 'nov', 'lt', 'ge', 'le', 'gt', 'leu', 'gtu'];
export const EDGE_VALUES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0x8001, 0xfffe, 0xffff];

/** An endless loop of random instructions of every form, with branches, calls, hardware loops and handlers. */
export function randomProgram({ below, chance, pick }, deviceName) {
  const device = resolveDevice(deviceName);
  const forms = FORMS.filter((form) => form.families.includes(device.family));
  const straight = forms.filter((form) => !FLOW.test(form.mnemonic) && !form.aliasOf);
  const favourites = Array.from({ length: 25 }, () => pick(straight));
  const has = (id) => forms.some((form) => form.id === id);
  const [ram, ramEnd] = device.ram;
  const stack = ram + 0x300;
  const wildness = pick([0, 0, 0.03, 0.15]);
  const windowOdds = pick([0, 0.1, 0.3]);
  const sfrOdds = pick([0, 0.05, 0.3]);
  const sfrs = ['LATB', 'PORTB', 'TMR1', 'PR1', 'IFS1']
    .map((name) => findSfr(device, name).address)
    .concat(0x2c8, 0x2ca);
  let labels = 0;

  const value = () => (chance(0.4) ? pick(EDGE_VALUES) : below(0x10000));
  const register = () => `w${below(8)}`;
  const plainAddress = () => ram + 0x40 + below(0x40) * 2;

  function address(isSource) {
    if (chance(wildness))
      return pick([ram, ram - 2, ram + 1, 6, 0x7ffe, 0x8000, 0xfffe, (ramEnd - 2) & 0xffff, ramEnd & 0xffff]);
    if (chance(sfrOdds)) return pick(sfrs) + (chance(0.1) ? 1 : 0);
    return isSource && chance(windowOdds) ? 0x8200 + below(0x40) * 2 : plainAddress();
  }

  /** The lines that aim the pointers of an instruction, and the instruction. */
  function aim(text) {
    const isMacClass = /^(mac|msc|mpy|movsac|ed|clr [ab])/i.test(text);
    const setUp = [...text.matchAll(/\[[+-]*w(\d+)(?:\s*\+\s*w(\d+))?/gi)].flatMap(
      ([, pointer, index], position) => {
        const isY = isMacClass && (pointer === '10' || pointer === '11');
        const target =
          isY && !chance(wildness) ? device.yBase + 0x40 + below(0x20) * 2 : address(position === 0);
        return [...(index ? [`mov #${below(8) * 2 - 8}, w${index}`] : []), `mov #${target}, w${pointer}`];
      },
    );
    return [[...setUp, ...(chance(0.5) ? ['nop'] : [])], text];
  }

  function instruction(accepts = () => true) {
    for (;;) {
      const form = pick(chance(0.6) ? favourites : straight);
      const { masks, matches } = layoutOf(form);
      const words = masks.map((mask, index) => (below(0x1000000) & ~mask) | matches[index]);
      const fileField = form.operands.find(({ kind }) => kind === 'F' || kind === 'F2');
      const file =
        fileField &&
        (chance(0.05 + sfrOdds)
          ? pick([4, 0x42, 0x42, ...sfrs, ...sfrs, 0x20 + below(0x1e) * 2])
          : fileField.kind === 'F'
            ? plainAddress()
            : address(true) & ~1);
      if (fileField?.kind === 'F') words[0] = (words[0] & ~0x1fff) | file;
      else if (form.id.startsWith('mov_') && fileField) words[0] = (words[0] & ~0x7fff0) | (file << 3);
      else if (fileField) words[words.length - 1] = (words.at(-1) & ~0xffff) | file;
      const decoded = disassemble(words, { device });
      if (decoded === null || decoded.size !== words.length || !accepts(decoded)) continue;
      if (/w15|^(push|pop)(\.d)? |^disi|^movpag|^ctxtswp/i.test(decoded.text) && !chance(wildness)) continue;
      return [aim(decoded.text)[0], `.pword ${words.join(', ')} ; ${decoded.text}`];
    }
  }

  const simple = (decoded) => decoded.size === 1 && !/^(\w+\.d|tbl|disi)/i.test(decoded.text);
  const some = (most, depth) => Array.from({ length: 1 + below(most) }, () => piece(depth + 1));

  function branchOver(branch, depth) {
    const label = `.L${labels++}`;
    return [`${branch} ${label}`, some(2, depth), `${label}:`];
  }

  function repeat(count) {
    const [setUp, line] = chance(0.2) ? [[], 'nop'] : instruction(simple);
    return [count, setUp, count.length > 0 ? 'repeat w7' : `repeat #${below(6)}`, line];
  }

  function divide() {
    const kinds = ['div.sw w2, w4', 'div.uw w3, w5', 'div.sd w2, w6', 'div.ud w4, w2'];
    const more = [
      ...(has('divf') ? ['divf w2, w4'] : []),
      ...(has('divf2') ? ['divf2 w3, w6', 'div2.sd w2, w6', 'div2.uw w4, w2'] : []),
    ];
    return [`repeat #${has('divf2') ? 5 : 17}`, pick([...kinds, ...more])];
  }

  function doLoop(depth) {
    const label = `.L${labels++}`;
    const [setUp, line] = instruction(simple);
    return [`do #${below(4)}, ${label}`, 'nop', some(2, depth), setUp, 'nop', `${label}: ${line}`];
  }

  function jumpTable() {
    const [near, far] = [`.L${labels++}`, `.L${labels++}`];
    return [
      `and ${register()}, #1, w6`,
      'bra w6',
      `bra ${near}`,
      `bra ${far}`,
      `${near}: inc w1, w1`,
      `${far}:`,
    ];
  }

  function skip() {
    const [setUp, line] = instruction();
    const tests = [
      `${pick(['btss', 'btsc'])} ${pick([register(), '[--w14]', '[w14]', plainAddress()])}, #${below(16)}`,
      `cps${pick(['eq', 'ne', 'gt', 'lt'])}${pick(['', '.b'])} ${register()}, ${register()}`,
    ];
    return [setUp, `mov #${address(true)}, w14`, pick(tests), line];
  }

  function countedDelay() {
    const label = `.L${labels++}`;
    const cell = plainAddress();
    const [setUp, ...body] = pick([
      [[`mov #${1 + below(300)}, w3`], 'dec w3, w3', `bra nz, ${label}`],
      [[`mov #${below(300)}, w2`, 'clr w3'], 'sub #3, w2', 'subb #0, w3', `bra ge, ${label}`],
      [
        [`clr ${cell}`, `mov #${below(200)}, w1`],
        `inc ${cell}`,
        `mov ${cell}, w0`,
        'cp w0, w1',
        `bra leu, ${label}`,
      ],
      [
        [`mov #${1 + below(200)}, w2`, `${pick(['clr', 'setm'])} TRISB`],
        ...Array.from({ length: 1 + below(3) }, () =>
          pick([
            `${pick(['bset', 'bclr', 'btg'])} ${pick(['LATB', 'PORTB'])}, #${below(10)}`,
            `mov ${pick(['w1', 'w2'])}, ${pick(['LATB', 'TBLPAG', 'RCOUNT'])}`,
            ['push SR', 'bset SR, #7', 'pop SR'],
            'bclr IFS0, #1',
          ]),
        ),
        'dec w2, w2',
        `bra nz, ${label}`,
      ],
      [[`mov #${0x7f80 + below(100)}, w4`], 'inc2 w4, w4', `bra nn, ${label}`],
      [[`mov #${below(200)}, w5`], 'btsc IFS0, #1', 'nop', 'rcall _leaf', 'dec w5, w5', `bra c, ${label}`],
      [[`mov #${1 + below(200)}, w2`], `add w1, ${register()}, w1`, 'dec w2, w2', `bra nz, ${label}`],
      [
        [`mov #${1 + below(200)}, w2`],
        `${pick(['xor', 'sub', 'add.b', 'addc'])} w1, w2, w0`,
        'dec w2, w2',
        `bra nz, ${label}`,
      ],
    ]);
    return [setUp, `${label}:`, body];
  }

  const saving = (name, depth) => [`push ${name}`, some(2, depth), `pop ${name}`];

  function piece(depth) {
    if (depth > 2 || chance(0.6)) return chance(0.25) ? `mov #${value()}, ${register()}` : instruction();
    return pick([
      () => branchOver(`bra ${pick(CONDITIONS)},`, depth),
      () => branchOver(`bra ${pick(has('bra_oa') ? ['oa', 'ob', 'sa', 'sb'] : CONDITIONS)},`, depth),
      () =>
        has('cpbeq')
          ? [`cpb${pick(['eq', 'ne', 'gt', 'lt'])} w1, w2, . + 6`, 'inc w1, w1', 'com w2, w2']
          : skip(),
      skip,
      () => repeat(chance(0.3) ? [`and ${register()}, #3, w7`] : []),
      divide,
      jumpTable,
      countedDelay,
      () =>
        pick([
          'clrwdt',
          `disi #${below(12)}`,
          'bset IFS0, #0',
          'btg IEC0, #0',
          'btg SR, #7',
          'btg T1CON, #15',
        ]),
      () => saving(pick(['SR', 'RCOUNT', 'CORCON', 'TBLPAG']), depth),
      () => (has('do_w') ? doLoop(depth) : divide()),
      () => [`push ${register()}`, 'push.d w2', some(2, depth), 'pop.d w4', `pop ${register()}`],
      () =>
        pick([
          'rcall _leaf',
          'call _literal',
          'rcall _tail',
          'rcall _computed',
          ['mov #handle(_leaf), w6', 'call w6'],
        ]),
      () => (depth === 0 ? 'rcall _framed' : 'nop'),
    ])();
  }

  const dspModes = () => [
    `mov #${(below(0x4000) & 0x30f3) | (device.paging === 'PSV' ? 4 : 0)}, w0`,
    'mov w0, CORCON',
    ...[
      ['XMODSRT', ram + 0x60],
      ['XMODEND', ram + 0x9f],
      ['YMODSRT', device.yBase + 0x50],
      ['YMODEND', device.yBase + 0x6f],
    ]
      .concat([
        ['XBREV', chance(0.3) ? 0x8008 : 0],
        ['MODCON', chance(0.5) ? 0xc0a0 | (below(15) << 8) | pick([8, 9, below(15)]) : 0],
      ])
      .map(([name, setting]) => [`mov #${setting}, w0`, `mov w0, ${name}`]),
    chance(0.1) ? 'bset INTCON1, #10' : [],
  ];
  const traps = [
    '__AddressError:',
    '__StackError:',
    '__MathError:',
    'clr INTCON1',
    `mov #${stack}, w15`,
    'bclr CORCON, #3',
    'clr SR',
  ];
  return [
    `mov #${stack + 0x40}, w0`,
    'mov w0, SPLIM',
    device.paging === 'PSV' ? 'bset CORCON, #2' : [`mov #${pick([0x200, 0x200, 1])}, w0`, 'mov w0, DSRPAG'],
    has('mac') ? dspModes() : [],
    ['bset IEC0, #0', 'bset IEC0, #3', `mov #${40 + below(400)}, w0`, 'mov w0, PR1'],
    Array.from({ length: 15 }, (_, number) => (chance(wildness) ? [] : `mov #${value()}, w${number}`)),
    `top: mov #${stack}, w15`,
    Array.from({ length: 4 + below(12) }, () => piece(0)),
    'bra top',
    [
      '_framed: lnk #4',
      'mov w0, [w14]',
      'push w14',
      some(3, 1),
      'pop w14',
      'mov [w14], w1',
      'ulnk',
      'return',
    ],
    ['_tail: inc w0, w0', 'bra _leaf'],
    // It goes to its own start, to its own middle, and to another function, by turns.
    [
      '_computed: inc w0, w0',
      'mov #handle(_computed), w6',
      'btsc w0, #0',
      'mov #handle(.Lmiddle), w6',
      'goto w6',
    ],
    ['.Lmiddle: mov #handle(_leaf), w6', 'goto w6'],
    ['_literal: mov [w15-2], w2', `retlw #${below(1024)}, w3`],
    ['_leaf: mov #5, w0', 'return'],
    ['__INT0Interrupt: bclr IFS0, #0', `inc ${ram}`, 'retfie'],
    ['__T1Interrupt: push.s', 'push RCOUNT', 'rcall _leaf', 'bclr IFS0, #3', 'pop RCOUNT', 'pop.s', 'retfie'],
    [traps, 'bra top'],
  ]
    .flat(Infinity)
    .join('\n');
}
