// Editors import `expect` from Vitest by themselves, and that one lets through the checks that cannot fail.
const VITEST_IMPORT = /^([ \t]*import\s*\{)([^}]*)(\}\s*from\s*['"]vitest['"])/gm;
const EXPECT = /(?<=^|,)(\s*)(expect(?:[ \t]+as[ \t]+[\w$]+)?)(\s*)(?:,|$)/;

/** The same module with fwspec's `expect` in its place. Every line keeps its number. */
export function withOwnExpect(source: string): string {
  return source.replace(VITEST_IMPORT, (whole, start: string, names: string, end: string) => {
    const binding = EXPECT.exec(names)?.[2];
    if (binding === undefined) return whole;
    return `${start}${names.replace(EXPECT, '$1$3')}${end}; import { ${binding} } from 'fwspec'`;
  });
}
