/** Far above any real firmware, so that a damaged file is refused before it costs time or memory. */
export const LIMITS = {
  fileBytes: 128 * 1024 * 1024,
  /** HEX files and linker maps. */
  textBytes: 32 * 1024 * 1024,
  sections: 20_000,
  segments: 4096,
  sourceFiles: 20_000,
  symbols: 1_000_000,
  /** The symbol table of a COFF holds its types too, again for each source file. */
  coffEntries: 5_000_000,
  nameBytes: 4096,
  /** DWARF entries, and apart from them the rows of its line tables. */
  debugEntries: 2_000_000,
  /** Types within types, and blocks within blocks. */
  nesting: 200,
} as const;

/** Program addresses have 24 bits. */
export const PROGRAM_SPACE_END = 0x1000000;
