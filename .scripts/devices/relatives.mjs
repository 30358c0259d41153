// Parts with no registers of their own take those of their nearest relative.
import { partOf } from '#src/devices/complete-fields.js';
import { ramStart } from '#src/devices/core.js';
import { firstOfEach, standardInterrupts } from '#src/devices/vectors.js';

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

/**
 * The MC10x and MP10x number RPORx without gaps (DS70005399D, chapter 8). That data sheet's map has the
 * numbers of the MP50x, and so has the MP10x's relative.
 */
function renumberOutputs(part) {
  const outputs = Array.from({ length: 20 }, (_, unit) => ({
    name: `RPOR${unit}`,
    address: 0xd80 + 2 * unit,
    bytes: 2,
    fields: {},
    stated: {},
  }));
  const others = part.sfrs.filter(({ name }) => !name.startsWith('RPOR'));
  part.sfrs = [...others, ...outputs].sort((a, b) => a.address - b.address);
}

export function borrowFromRelatives(parts) {
  const byName = new Map(parts.map((part) => [part.name, part]));
  // A data sheet's map lacks the compiler's further names for a register, and a few rows were not read from it.
  for (const part of parts.filter(({ sfrs, registersFrom }) => sfrs && registersFrom === 'data sheet')) {
    const more = byName
      .get('dsPIC33CK32MC102')
      .sfrs.filter(({ name }) => !part.sfrs.some((sfr) => sfr.name === name));
    part.sfrs = [...part.sfrs, ...more.map((sfr) => ({ ...sfr, fields: {} }))].sort(
      (a, b) => a.address - b.address,
    );
  }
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
  for (const part of parts.filter(({ name }) => /^dsPIC33C(K|DVL?)\d+M[CP]10\d$/.test(name))) {
    if (part.registersFrom !== 'linker') renumberOutputs(part);
  }
  // Borrowed vectors are those of a smaller package, with fewer ports and analog inputs.
  for (const part of parts.filter(({ borrowed }) => 'Vectors' in borrowed)) {
    part.vectors = firstOfEach([...part.vectors, ...standardInterrupts(partOf(part))]);
  }
  for (const part of parts)
    part.trapLayout = part.vectors.some(({ name, vector }) => name === 'AddressError' && vector === 1)
      ? 'enhanced'
      : 'classic';
}
