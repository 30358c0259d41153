// Parts with no registers of their own take those of their nearest relative.
import { ramStart } from '#src/devices/core.js';

/** For a part with no near relative, which cannot be run by name: whose layouts and reset values its ELF gets. */
function farRelative({ name, secondaryCore }) {
  if (secondaryCore) return 'dsPIC33CH512MP508S1';
  return name.startsWith('dsPIC33CH') ? 'dsPIC33CH512MP508' : 'dsPIC33CK1024MP710';
}

/** Configuration words in flash keep their distance from its end. */
function movedConfig({ config, flash }, part) {
  const moved = ([word, address]) => [
    word,
    address < flash[1] ? address - flash[1] + part.flash[1] : address,
  ];
  return Object.fromEntries(Object.entries(config).map(moved));
}

export function borrowFromRelatives(parts) {
  const byName = new Map(parts.map((part) => [part.name, part]));
  for (const part of parts.filter(({ sfrs }) => sfrs === undefined)) {
    const relative = byName.get(part.like ?? farRelative(part));
    const facts = { RAM: part.ram, vectors: part.vectors, registers: part.like };
    part.lacks = Object.keys(facts).filter((fact) => facts[fact] === undefined);
    part.relative = relative;
    part.registersFrom = 'relative';
    part.borrowed.Registers = `from the ${relative.name}`;
    part.sfrs = relative.sfrs.map((sfr) => ({ ...sfr, stated: {} }));
    part.ram ??= [ramStart(part.family), relative.ram[1]];
    part.vectors ??= relative.vectors;
  }
  for (const part of parts.filter(({ config }) => config === undefined)) {
    const sameCore = parts.filter(({ vectors, config }) => vectors === part.vectors && config !== undefined);
    const donor = part.secondaryCore
      ? undefined
      : sameCore.find(({ borrowed }) => !borrowed['Configuration words']);
    part.config = donor === undefined ? {} : movedConfig(donor, part);
    if (donor !== undefined) part.borrowed['Configuration words'] = `from the ${donor.name}`;
  }
  for (const part of parts)
    part.trapLayout = part.vectors.some(({ name, vector }) => name === 'AddressError' && vector === 1)
      ? 'enhanced'
      : 'classic';
}
