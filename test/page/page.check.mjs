// Tests the --html page in headless Chromium: `npm run test:page`. Screenshots go to reports/page/.
/* global document, getComputedStyle */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { after, test } from 'node:test';
import { URL, fileURLToPath, pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.mjs';

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const HOSTILE = '</script><script>alert(1)</script><img src=x onerror=alert(2)>';

function writePage(folder) {
  cpSync(inProject('examples/thermostat'), folder, { recursive: true });
  writeFileSync(
    join(folder, 'wide.fwspec.ts'),
    `import { test, useMcu } from 'fwspec';
    const mcu = useMcu('build/thermostat-v1.elf');
    test(${JSON.stringify(HOSTILE)}, () => console.log(${JSON.stringify(HOSTILE)}));
    for (let code = 0; code < 1000; code++) test('knob at ' + code, () => void mcu.call('control_step', code, 1760));`,
  );
  const command = [inProject('dist/src/cli/main.js'), '--ci', '--coverage', '--html', 'page.html'];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: folder, env: { THERMOSTAT: 'v2' } });
  assert.equal(status, 1, String(stderr));
  return pathToFileURL(join(folder, 'page.html')).href;
}

const folder = mkdtempSync(join(tmpdir(), 'fwspec-page-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const url = writePage(folder);
const browser = await launchChromium();
after(() => browser.close());

/** A test of a fresh page, which must raise no error or dialog and fetch nothing. */
function pageTest(name, options, body) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
    const surprises = [];
    page.on('pageerror', (error) => surprises.push(error.message));
    page.on('console', (message) => surprises.push(message.text()));
    page.on('dialog', (dialog) => (surprises.push(dialog.message()), dialog.dismiss()));
    page.on('request', (request) => request.url() === url || surprises.push(request.url()));
    await page.goto(url);
    await body(page);
    assert.deepEqual(surprises, []);
    await page.close();
  });
}

const screenshot = (target, name) => target.screenshot({ path: inProject(`reports/page/${name}.png`) });
const widthOf = async (locator) => (await locator.boundingBox()).width;
const focusedText = (page) => page.evaluate(() => document.activeElement.textContent);

/** The lowest contrast ratio, by WCAG 2, of any text that is shown against what is behind it. */
function lowestContrast() {
  const luminance = (colour) => {
    const [red, green, blue] = colour
      .match(/[\d.]+/g)
      .map((part) => (part <= 10 ? part / 3294 : ((part / 255 + 0.055) / 1.055) ** 2.4));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const behind = (element) => {
    const { backgroundColor } = getComputedStyle(element);
    return backgroundColor === 'rgba(0, 0, 0, 0)' ? behind(element.parentElement) : backgroundColor;
  };
  const ratios = [...document.querySelectorAll('body *')]
    .filter((element) => element.checkVisibility() && element.firstChild?.nodeType === 3)
    .map((element) => luminance(getComputedStyle(element).color) / luminance(behind(element)));
  return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}

for (const colorScheme of ['light', 'dark']) {
  pageTest(
    `names median5 on the first screen, and is readable in ${colorScheme}`,
    { colorScheme },
    async (page) => {
      const cause = page.locator('#cycles').getByText(/^median5 \+272/);
      assert.ok((await cause.boundingBox()).y < 900);
      await screenshot(page, `top-${colorScheme}`);
      await screenshot(page.locator('.test.failed'), `failure-${colorScheme}`);
      const pins = page.locator('.test', { hasText: 'raises the alarm at 120' });
      await pins.locator('summary.row').click();
      await screenshot(pins, `pins-${colorScheme}`);
      const contrast = await page.evaluate(lowestContrast);
      assert.ok(contrast >= 4.5, `the lowest contrast is ${contrast}`);
    },
  );
}

pageTest(
  'the keyboard leads from a failure into its flame graph, where width is cycles',
  {},
  async (page) => {
    const flame = page.locator('.test.failed .flame');
    const share = async () => (await widthOf(flame.locator('.grew'))) / (await widthOf(flame));
    assert.ok(Math.abs((await share()) - 319 / 594) < 0.002);

    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    await page.locator('.test.failed > summary:focus').waitFor();
    for (const key of ['Tab', 'ArrowDown']) await page.keyboard.press(key);
    assert.match(await focusedText(page), /^median5/);
    assert.match(await flame.locator('.readout').textContent(), /^median5: 319 cycles/);
    await page.keyboard.press('Enter');
    assert.equal(await share(), 1);
    await page.keyboard.press('Escape');
    assert.ok((await share()) < 0.6);
  },
);

pageTest(
  'the filter finds a test among a thousand, and a link still leads to a hidden one',
  {},
  async (page) => {
    const shown = page.locator('.test:not([hidden]) .name');
    assert.ok((await shown.count()) > 1000);
    await page.keyboard.type('/wide 777');
    assert.deepEqual(await shown.allTextContents(), ['knob at 777']);
    await page.getByRole('searchbox').fill('onerror');
    assert.deepEqual(await shown.allTextContents(), [HOSTILE]);
    await page.locator('#failures a').click();
    await page.locator('.test.failed').waitFor();
    await page.locator('select').selectOption('failed');
    assert.equal(await shown.count(), 1);
  },
);

pageTest('a waveform shows its edges and zooms', {}, async (page) => {
  const pins = page.locator('.test', { hasText: 'raises the alarm at 120' });
  await pins.locator('summary.row').click();
  const alarm = pins.getByRole('img', { name: 'RB3, 1 edge' });
  const width = await widthOf(alarm);
  // The test runs 85 ms. The alarm needs three hot samples of five, so it goes off just after 80 ms.
  const [, rise] = /^M0 26H(\d+)V4H100000$/.exec(await alarm.locator('.level').getAttribute('d'));
  assert.equal(Math.floor((rise / 100_000) * 85), 80);
  await pins.getByRole('slider').press('ArrowRight');
  assert.ok(Math.abs((await widthOf(alarm)) - 2 * width) < 1);
});

pageTest('fits a phone', { viewport: { width: 390, height: 800 } }, async (page) => {
  await screenshot(page, 'phone');
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
});

pageTest('reads without its script', { javaScriptEnabled: false }, async (page) => {
  assert.ok(await page.locator('.test.failed .grew').isVisible());
  assert.ok(await page.locator('#filters').isHidden());
});
