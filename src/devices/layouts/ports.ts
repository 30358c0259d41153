import {
  all,
  always,
  has,
  is24F,
  is33C,
  is33E,
  not,
  numbered,
  type Condition,
  type Layout,
} from './layout.js';

/** A register with a bit for each pin of a port, named after the register unless `prefix` says otherwise. */
function perPin(register: string, when: Condition, prefix = register): Layout {
  return [`${register}y`, when, (port) => numbered(`${prefix}${port}#`)];
}

/** Change notification by input number: `CNEN2` serves CN16 to CN31. */
function perInput(register: string, suffix: string): Layout {
  return [`${register}x`, always, (unit) => numbered(`CN#${suffix}`, 16 * (Number(unit) - 1))];
}

const onChange = has('IOCSTAT');
const shortOpenDrain = all(is24F, not(onChange));

/** Ports and change notification. */
export const PORTS: readonly Layout[] = [
  perPin('TRIS', always),
  perPin('PORT', always, 'R'),
  perPin('LAT', always),
  perPin('ODC', not(shortOpenDrain)),
  perPin('ODC', shortOpenDrain, 'OD'),
  perPin('ANS', always),
  perPin('ANSEL', not(is33C), 'ANS'),
  perPin('ANSEL', is33C),
  perPin('CNPU', always),
  perPin('CNPD', always),

  perInput('CNEN', 'IE'),
  perInput('CNPU', 'PUE'),
  perInput('CNPD', 'PDE'),
  perPin('CNEN', is33E, 'CNIE'),
  ['CNCONy', is33C, 'CNSTYLE:11 ON:15'],
  ...['CNEN0', 'CNEN1', 'CNSTAT', 'CNF'].map((register) => perPin(register, is33C)),
  ['PADCON', onChange, 'IOCON:15'],
  ...[...'ABCDEFG'].map((port, bit): Layout => ['IOCSTAT', has(`IOCP${port}`), `IOCP${port}F:${bit}`]),
  ...['IOCP', 'IOCN', 'IOCF', 'IOCPU', 'IOCPD'].map((register) => perPin(register, onChange)),
];
