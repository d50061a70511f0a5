import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { until } from '../support/world';

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = names.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM_PATH || onPath.find((path) => existsSync(path));
  if (!found) throw new Error('The browser tests need Chromium. Put it on PATH, or set CHROMIUM_PATH.');
  return found;
}

/**
 * One browser for the file. Every test fails if one of its pages throws, breaks the content security policy, or asks
 * for anything from another origin.
 */
export function useBrowser() {
  let browser: Browser;
  const offences: string[] = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  });
  afterEach(async () => {
    // A route's handler that is still at work would reject when its page closes.
    for (const page of browser.contexts().flatMap((context) => context.pages()))
      await page.unrouteAll({ behavior: 'ignoreErrors' });
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(offences.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async function open(url: string, hash = '') {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => offences.push(String(error.stack)));
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && offences.push(message.text()));
    page.on('request', (request) => new URL(request.url()).origin !== url && offences.push(request.url()));
    await page.goto(`${url}/${hash}`);
    return page;
  };
}

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });

export const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

/** Waits until the element's text, with its white space collapsed, has this in it. */
export async function sees(locator: Locator, wanted: string | RegExp) {
  let text = '';
  await until(async () => {
    text = (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ');
    return typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text);
  }).catch(() => {
    throw new Error(`${locator} never showed ${wanted}. It shows: ${text.slice(0, 2000)}`);
  });
}

/** Presses Tab until the element has the focus, which must then be drawn. */
export async function tabTo(locator: Locator) {
  await locator.waitFor();
  for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
    if (presses === 60) throw new Error(`Tab never reaches ${locator}.`);
    await locator.page().keyboard.press('Tab');
  }
  const outlined = (element) => {
    for (; element; element = element.parentElement) if (getComputedStyle(element).outlineStyle !== 'none') return true;
    return false;
  };
  expect(await locator.evaluate(outlined)).toBe(true);
}
