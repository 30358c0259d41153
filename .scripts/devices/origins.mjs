// What `fwspec devices <part>` says of where each kind of fact is from.

function tally(sfrs, has, isStated) {
  const having = sfrs.filter(has);
  const stated = having.filter(isStated).length;
  const counts = { stated, borrowed: having.length - stated, 'with none': sfrs.length - having.length };
  if (having.length === 0) return 'missing';
  return Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([label, count]) => `${count} ${label}`)
    .join(', ');
}

export function originsOf(part) {
  const { sfrs, borrowed } = part;
  const origin = (kind, fact) => [
    kind,
    !fact ? 'missing' : kind in borrowed ? `borrowed ${borrowed[kind]}` : 'stated',
  ];
  const hasMask = ({ access }) => Object.keys(access).some((fact) => fact !== 'reset');
  const isRemappable = sfrs.some(({ name }) => name.startsWith('RPOR'));
  return Object.fromEntries([
    origin('Memory', true),
    origin('Vectors', true),
    origin('Registers', true),
    [
      'Bit fields',
      tally(
        sfrs,
        ({ fields }) => Object.keys(fields).length > 0,
        (sfr) => !sfr.isBorrowed,
      ),
    ],
    [
      'Reset values',
      tally(
        sfrs,
        ({ access }) => 'reset' in access,
        ({ stated }) => 'reset' in stated,
      ),
    ],
    ['Access masks', tally(sfrs, hasMask, ({ stated }) => 'writable' in stated)],
    origin('Configuration words', Object.keys(part.config).length),
    origin('Configuration settings', part.configFields),
    ['Pin functions', part.pinOrigins.join('; ') || 'missing'],
    ...(isRemappable ? [origin('Remapping codes', part.remapOutputs)] : []),
    origin('Device ID', part.deviceId !== undefined),
    origin('Flash page size', part.flashSizes?.pageWords),
  ]);
}
