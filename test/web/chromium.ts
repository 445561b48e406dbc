import { execFileSync } from 'node:child_process';
import axe from 'axe-core';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, onTestFinished, type TestContext } from 'vitest';
import { needs } from '../support/needs.ts';

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

export async function openPage(context: TestContext) {
  needs(context, 'chromium');
  browser ??= chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
    ],
  });
  const page = await (await browser).newPage();
  page.setDefaultTimeout(20_000);
  onTestFinished(() => page.close());
  // Chromium reports each breach of the content security policy on the console.
  const complaints: string[] = [];
  const origins = new Set<string>();
  // It also reports a refusal, as when the page asks about a file that has just been filed.
  page.on('console', (message) => /status of 4\d\d/.test(message.text()) || complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('dialog', (dialog) => complaints.push(`a script ran: ${dialog.message()}`));
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
  const see = (text: string) => page.getByText(text).first().waitFor();
  const link = (name: string) => page.getByRole('link', { name, exact: true });
  const field = (name: string) => page.getByLabel(name, { exact: true });
  /** What axe-core finds serious, and whatever is wider than the window: in light at 1280 pixels, and in dark at 390. */
  const faults = async () => {
    if (!(await page.evaluate('window.axe !== undefined'))) await page.evaluate(axe.source);
    const found = [];
    for (const [colorScheme, width] of [
      ['dark', 390],
      ['light', 1280],
    ] as const) {
      await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize({ width, height: 800 })]);
      await page.locator('[aria-busy=true]').waitFor({ state: 'detached' });
      const { violations } = await page.evaluate<axe.AxeResults>(
        "axe.run({ preload: false, resultTypes: ['violations'] })",
      );
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      found.push(...serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`));
      if (await page.evaluate('document.documentElement.scrollWidth > innerWidth'))
        found.push(`wider than ${width}`);
    }
    return found;
  };
  return { link, field, faults, page, complaints, origins, button, see };
}
