import { readFileSync } from 'node:fs';
import fastGlob from 'fast-glob';
import MarkdownIt from 'markdown-it';
import { root } from './checkout.js';

const parser = new MarkdownIt({ html: true });

/** The anchor that Git hosts give a heading. */
const slug = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');

/** `info` is what follows the fence, as in `ts fails image=shell`. `line` is that of the fence. */
function toBlock(info, code, map, isHidden) {
  const [language, ...words] = info.trim().split(/\s+/);
  const marks = Object.fromEntries(words.map((word) => [word.split('=')[0], word.split('=')[1] ?? true]));
  return { language, marks, code, line: map[0] + 1, isHidden };
}

/** The code blocks, inline code, links and anchors of a page. A comment that begins `<!-- ts` is a hidden block. */
export function parsePage(name, text = readFileSync(root + name, 'utf8')) {
  const page = { name, text, blocks: [], spans: [], links: [], anchors: [] };
  const slugs = [];
  const tokens = parser.parse(text, {});
  for (const [index, { type, info, content, map, children }] of tokens.entries()) {
    if (type === 'fence') page.blocks.push(toBlock(info, content, map, false));
    const comment = type === 'html_block' && /^<!-- (ts\b.*)\n([^]*)-->/.exec(content);
    if (comment) page.blocks.push(toBlock(comment[1], comment[2], map, true));
    if (type !== 'inline') continue;
    for (const child of children) {
      if (child.type === 'code_inline') page.spans.push(child.content);
      if (child.type === 'link_open') page.links.push(child.attrGet('href'));
      if (child.type === 'image') page.links.push(child.attrGet('src'));
    }
    if (tokens[index - 1].type === 'heading_open') {
      const anchor = slug(children.map((child) => child.content).join(''));
      const repeats = slugs.filter((earlier) => earlier === anchor).length;
      slugs.push(anchor);
      page.anchors.push(repeats === 0 ? anchor : `${anchor}-${repeats}`);
    }
  }
  return page;
}

export const pages = fastGlob
  .sync(['README.md', 'docs/**/*.md', 'examples/**/README.md'], { cwd: root })
  .sort()
  .map((name) => parsePage(name));
