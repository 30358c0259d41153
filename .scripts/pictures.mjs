// Makes the pictures of the manual again, from real reports of the examples.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { URL, fileURLToPath, pathToFileURL } from 'node:url';
import { launchChromium } from '../test/page/chromium.mjs';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Each shows one test of a report, from the top of the element `from` to the bottom of the element `to`. */
const PICTURES = [
  {
    name: 'slower',
    example: 'thermostat',
    env: { THERMOSTAT: 'v2' },
    spec: 'thermostat.fwspec.ts',
    test: 'heats gently near the setpoint',
    from: 'table',
    to: '.flame .readout',
  },
  {
    name: 'load-step',
    example: 'buck',
    spec: 'buck.fwspec.ts',
    test: 'a load step from 1 A to 2 A',
    from: '.plot',
    to: '.plot',
  },
];

const MARGIN = 6;

const folder = mkdtempSync(join(tmpdir(), 'fwspec-pictures-'));
const browser = await launchChromium();
try {
  for (const { name, example, env, spec, test, from, to } of PICTURES) {
    const report = join(folder, `${name}.html`);
    const command = [inProject('dist/src/cli/main.js'), spec, '-t', test, '--ci', '--html', report];
    const { status, stderr } = spawnSync(process.execPath, command, {
      cwd: inProject(`examples/${example}`),
      env: { ...env },
    });
    if (status !== 0 && status !== 1) throw new Error(String(stderr));

    const page = await browser.newPage({ viewport: { width: 1040, height: 1400 } });
    await page.goto(pathToFileURL(report).href);
    const shown = page.locator('.test', { hasText: test });
    await shown.evaluate((element) => (element.open = true));
    const boxOf = (selector) => shown.locator(selector).first().boundingBox();
    const [whole, first, last] = [await shown.boundingBox(), await boxOf(from), await boxOf(to)];
    const clip = {
      x: first.x - MARGIN,
      y: first.y - MARGIN,
      width: whole.x + whole.width - first.x - 4,
      height: last.y + last.height - first.y + 2 * MARGIN,
    };
    await page.screenshot({ path: inProject(`docs/pictures/${name}.png`), clip, fullPage: true });
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
