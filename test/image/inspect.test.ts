import { expect, test } from 'vitest';
import { fwspec } from '../support/cli.js';
import { elfPath, fixture } from '../support/fixtures.js';

const hex = fixture('firmware/images/layout/dsPIC33EP512MU810-O1.hex');

// The figures are those of the linker map and of readelf; two of the file's 357 words are configuration words.
test('an ELF shows its device, compiler, memory use, functions and variables', () => {
  const { status, stdout } = fwspec(['inspect', elfPath('layout/dsPIC33EP512MU810-O1'), '--variables']);
  expect(status).toBe(0);
  expect(stdout).toBe(`Format    ELF
Device    dsPIC33EP512MU810 (dsPIC33E family)
Compiler  XC16 2.10
Flash     355 of 175,104 words (0.2%)
RAM       32 of 53,248 bytes (0.1%) in variables
Stack     27,630 bytes from 0x1402

Address   Words  Function
0x000200     12  _reset
0x000218      6  _psv_init
0x000224     57  _data_init
0x000296      2  _DefaultInterrupt
0x011000      3  uint16_t high_function(uint16_t x)
0x01100C      7  static uint16_t read_flash(uint16_t index)
0x01101A     72  uint32_t selftest(void)
0x0110DC      2  void done(void)
0x0110E0      7  int main(void)
0x0110EE      3  void constructor(void)

Address   Bytes  Variable
0x1000        8  uint16_t cleared[4]
0x1008        4  uint32_t result
0x100C        2  uint16_t (*high_pointer)(uint16_t)
0x100E        2  uint16_t survives_reset
0x1010        2  uint16_t constructor_ran
0x1012        5  uint8_t odd_sized[5]
0x1018        6  uint16_t far_words[3]
0x1400        2  uint16_t fixed_address
0x9006        6  uint16_t in_psv[3] (in flash)
`);
});

test('a HEX says what it cannot know', () => {
  expect(fwspec(['inspect', hex, '--device', 'dsPIC33E']).stdout).toBe(`Format    Intel HEX
Device    dsPIC33E (any part of the family)
Compiler  not recorded
Flash     355 words
RAM       unknown without symbols

Give the ELF of this build as --symbols to get names, C types and source lines.
`);
});

test('a mistake exits with 2 and one line', () => {
  const { status, stdout, stderr } = fwspec(['inspect', hex]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^fwspec: .* does not say which part it is for\..*\n$/);
});
