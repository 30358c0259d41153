import { expect, test } from 'vitest';
import { codePageWarnings } from '#src/runner/code-pages.js';
import { decodeBytes, decodeText, rereadLatin1 } from '#src/support/text.js';
import { project } from './project.js';

const bytes = (text) => Buffer.from(text, 'latin1');

const FOREIGN = [
  ['windows-1251', '\xC4\xE0\xF2\xF7\xE8\xEA', 'Датчик'],
  ['gbk', '\xD6\xD0\xCE\xC4', '中文'],
  ['shift_jis', '\x83\x65\x83\x58\x83\x67', 'テスト'],
  ['euc-kr', '\xC7\xD1\xB1\xDB', '한글'],
];

test('text that is not UTF-8 is Windows-1252, and the UTF-8 in it stays', () => {
  expect(decodeText(bytes('20\x9680 \xB0C \x80 \x93a\x94'))).toBe('20–80 °C € “a”');
  expect(decodeText(bytes('\xEF\xBB\xBF\xC2\xB5s \xB5s \xE2\x80\x93'))).toBe('µs µs –');
  expect(['20\x9680 °C', '20 °C', '20–80'].map((key) => rereadLatin1(key))).toEqual([
    '20–80 °C',
    '20 °C',
    '20–80',
  ]);
});

test.each(FOREIGN)('%s is read when it is named, and is warned of when it is not', (page, raw, text) => {
  expect(decodeBytes(bytes(`// ${raw}\r\n// \xC2\xB5s`), page)).toBe(`// ${text}\r\n// µs`);
  const folder = project({
    'a.c': bytes(`// ${raw}`),
    'b.c': bytes('// Gr\xF6\xDFe, posi\xE7\xE3o'),
    'c.c': text,
  });
  expect(codePageWarnings(['c.c', 'b.c', 'a.c'].map(folder.path))).toEqual([
    expect.stringContaining('a.c is not UTF-8'),
  ]);
});
