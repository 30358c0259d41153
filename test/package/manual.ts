import { readFileSync } from 'node:fs';
import fastGlob from 'fast-glob';
import MarkdownIt from 'markdown-it';
import { root } from './checkout.js';

const parser = new MarkdownIt();

/** The anchor that Git hosts give a heading. */
const slug = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');

/** The code blocks, inline code, links and anchors of a page. `line` is that of a block's opening fence. */
export function parsePage(name, text = readFileSync(root + name, 'utf8')) {
  const page = { name, blocks: [], spans: [], links: [], anchors: [] };
  const slugs = [];
  const tokens = parser.parse(text, {});
  for (const [index, { type, info, content, map, children }] of tokens.entries()) {
    if (type === 'fence') page.blocks.push({ language: info.trim(), code: content, line: map[0] + 1 });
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
