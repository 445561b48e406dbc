import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, eventually, intray } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { openPage } from './chromium.ts';
import { editable } from './support.ts';

const NOTES = { name: 'notes', when: { extension: 'md' }, then: { move: 'Notes' } };
const MARKUP = '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"><script>alert(2)</script></svg>';

test('leftovers are read, filed by keyboard, dismissed, and turned into a rule', async (context) => {
  const { page, complaints, button, link, field, see, faults } = await openPage(context);
  const files = {
    'bill one.txt': 'Date: 2024-03-05',
    'bill two.txt': 'two',
    'x.svg': MARKUP,
    'y.log': MARKUP,
    'z.log': 'z',
  };
  const { link: url, tree, get } = await editable({ rules: [NOTES] }, files);
  await eventually(async () => expect((await get('review?inbox=in')).json.count).toBe(5));
  await page.goto(`${url}#review`);
  await button(/^bill one/).click();
  await see('"2024-03-05" in the text');
  await see('the extension is txt');
  expect(await faults()).toEqual([]);

  await button(/^y\.log/).click();
  await see('onload="alert(1)"');
  await field('Choose y.log').press('Space');
  await field('Choose z.log').press('Space');
  await page.getByLabel('Folder in').fill('Logs');
  await page.keyboard.press('Enter');
  await see('2 files filed in Logs');
  await button(/^x\.svg/).click();
  await button('Dismiss').click();
  await field('All 2').check();
  await page.getByLabel('Folder in').fill('Bills');
  await button('Always do this…').click();
  await see('It would take 2 files');
  expect(await field('keyword').inputValue()).toBe('bill');
  await button('Save').click();
  await see('is saved in');
  await link('Review').click();
  await see('Nothing to review');
  await eventually(() =>
    expect(Object.keys(tree()).sort()).toEqual([
      'in/x.svg',
      'out/Bills/bill one.txt',
      'out/Bills/bill two.txt',
      'out/Logs/y.log',
      'out/Logs/z.log',
    ]),
  );
  expect(complaints).toEqual([]);
});

test('a rule is written in the form beside its preview, and then as YAML', async (context) => {
  const { page, button, link, field, see, faults } = await openPage(context);
  const { link: url, post, drop, config } = await editable({ rules: [NOTES] });
  await post('pause', {});
  drop({ 'a.md': 'a', 'b.txt': 'b', 'c.csv': 'c' });
  await page.goto(`${url}#rules`);
  await link('Add a rule').click();
  await field('name').fill('texts');
  await field('extension').fill('txt');
  await button('Add to extension').click();
  await field('extension 2').fill('md');
  await field('move').fill('../Texts');
  await see('is not below');
  await field('move').fill('Texts');
  await button('Options of move').click();
  await field('as').fill('new {{ name }}');
  await see('out/Texts/new b.txt');
  await see('Taken by “notes”');
  await button('Add a condition').click();
  await field('Condition').nth(1).selectOption('not');
  await button('Add a condition').first().click();
  await field('name').nth(1).fill('b.*');
  await see('It would take 0 files');
  expect(await faults()).toEqual([]);

  await field('YAML').check();
  await eventually(async () =>
    expect(await field('The rule as YAML').inputValue()).toContain('extension: [txt, md]'),
  );
  await field('The rule as YAML').fill('when: { name: *.csv }');
  await see('put it in quotes');
  await field('The rule as YAML').fill("name: texts\nwhen: { name: '*.csv' }\nthen: { move: Tables }");
  await see('out/Tables');
  appendFileSync(config, '# mine\n');
  await button('Save').click();
  await see('has changed meanwhile, so nothing was written');
  await button('Read the files again, and keep my draft').click();
  await page.getByRole('alert').waitFor({ state: 'detached' });
  await button('Save').click();
  await see('is saved in');
  expect(readFileSync(config, 'utf8')).toMatch(/name: '\*\.csv'.*move: Tables\n.*# mine\n$/s);
});

test('a rule is moved, switched off, removed, brought back and changed, unless it runs a program', async (context) => {
  const { page, button, link, field, see, faults } = await openPage(context);
  const tell = { name: 'tell', when: { name: 'never' }, then: { run: ['true', 'SECRET'] } };
  const { link: url, config } = await editable({
    rules: [tell, NOTES, { name: 'texts', then: { move: 'Texts' } }],
  });
  await page.goto(`${url}#rules`);
  await see('Read-only here, since it holds "run"');
  for (const [name, headers] of [
    ['Move texts up', '1tell 2texts 3notes'],
    ['Switch off notes', '1tell 2texts 3notesSwitched off'],
    ['Remove texts', '1tell 2notesSwitched off'],
    ['Undo the last save', '1tell 2texts 3notesSwitched off'],
  ]) {
    await button(name).click();
    await eventually(async () =>
      expect((await page.locator('.rule header').allTextContents()).join(' ')).toBe(headers),
    );
  }
  expect(await page.content()).not.toContain('SECRET');
  expect(await faults()).toEqual([]);
  await link('Edit texts').click();
  await field('move').fill('Sheets');
  await button('Save').click();
  await see('is saved in');
  expect(readFileSync(config, 'utf8')).toMatch(/move: Sheets\n.*enabled: false/s);
});

test('without a configuration, ui on a terminal leads to a first inbox, and nothing moves before its preview', async (context) => {
  needs(context, 'script');
  const { page, complaints, button, see, faults } = await openPage(context);
  const home = scratch({ 'Downloads/a.txt': 'a' });
  const env = { ...process.env, HOME: home };
  expect(await intray(['ui'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not running'),
  });
  const terminal = spawn(
    'script',
    ['-qec', `exec "${process.execPath}" "${BIN}" ui --no-open`, '/dev/null'],
    { cwd: home, env },
  );
  const ended = once(terminal, 'close');
  onTestFinished(async () => void (terminal.kill(), await ended));
  let output = '';
  terminal.stdout.on('data', (chunk) => (output += chunk));
  await page.goto(await eventually(() => /http\S+token=[\w-]{43}/.exec(output)[0]));

  await see('Keeps a Downloads folder tidy');
  expect(await faults()).toEqual([]);
  await button('Add it, and preview').click();
  await see('Move to ~/Downloads/Documents');
  expect(await faults()).toEqual([]);
  expect(readTree(join(home, 'Downloads'))).toEqual({ 'a.txt': 'a' });
  await button('Start filing').click();
  await see('Moved to ~/Downloads/Documents');
  expect(complaints).toEqual([]);
  terminal.stdin.write('\x03');
  expect((await ended)[0]).toBe(0);
  expect((await intray(['check'], { env })).code).toBe(0);
});
