import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, MOVE_ALL } from '../support/intray.ts';
import { openPage } from './chromium.ts';
import { occupy, served } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)><script>alert(2)<b>&amp; {{ x }}';

test('a dropped file appears, is undone, explained and filed again, and its name stays text', async (context) => {
  const { page, complaints, origins, button, see } = await openPage(context);
  const rules = [{ name: 'text', when: { extension: 'txt' }, then: { move: '.' } }];
  const { link, origin, drop, tree } = await served({ rules });
  const [name, shown] = [`${MARKUP}\udce9\n.txt`, `${MARKUP}\\xe9\\n.txt`];
  const expectOnlyText = async () => {
    await see(shown);
    expect(await page.locator('main img, main script').count()).toBe(0);
  };
  await page.goto(link);
  await see('Nothing has been filed yet');
  expect(page.url()).toBe(`${origin}/`);

  drop({ [name]: 'a' });
  await expectOnlyText();
  await button(`Undo move of ${shown}`).press('Enter');
  await see('1 action undone');
  await page.getByText('undone', { exact: true }).waitFor();
  expect(tree()).toEqual({ [`in/${name}`]: 'a' });

  await page.getByRole('navigation').getByRole('link', { name: 'Inboxes' }).click();
  await page.getByRole('link', { name: `Explain ${shown}` }).click();
  await see('the extension is txt');
  await see('Fired once');
  await expectOnlyText();
  await page.goBack();
  await button(`File again ${shown}`).click();
  await eventually(() => expect(tree()).toEqual({ [`out/${name}`]: 'a' }));

  await page.getByRole('navigation').getByRole('link', { name: 'Chart' }).click();
  await button(/: 2 files, 2 B$/).waitFor();
  expect(complaints).toEqual([]);
  expect([...origins]).toEqual([origin]);
});

test('the record is paged and searched, and a run is undone once that is confirmed', async (context) => {
  const { page, complaints, button, see, faults } = await openPage(context);
  const files = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`file-${index}.txt`, 'a']));
  const { link, tree, path, get } = await served({ rules: MOVE_ALL }, files);
  await eventually(async () => expect((await get('log?limit=99')).json.records).toHaveLength(60));
  const expectRows = (count: number) =>
    eventually(async () => expect(await page.getByRole('listitem').count()).toBe(count));
  await page.goto(link);
  await expectRows(50);
  await button('Older').click();
  await expectRows(10);
  await page.getByRole('searchbox').fill('FILE-42');
  await expectRows(1);

  writeFileSync(path('out/file-7.txt'), 'edited');
  await button('Undo run…').click();
  await see('60 actions in the inbox in,');
  expect(await faults()).toEqual([]);
  await page.keyboard.press('Escape');
  expect(tree('in')).toEqual({});
  await button('Undo run…').click();
  await button('Undo run').click();
  await see('59 actions undone, 1 not');
  await see('file-7.txt: it has changed since');
  expect(tree('out')).toEqual({ 'file-7.txt': 'edited' });
  expect(complaints).toEqual([]);
});

test('the page asks for a missing token, and outlasts a restart of the daemon', async (context) => {
  const { page, button, see } = await openPage(context);
  const { port, release } = await occupy();
  await release();
  const web = { listen: `${port}` };
  const { link, origin, daemon, watch, drop } = await served({ rules: MOVE_ALL }, {}, { web });
  await page.goto(origin);
  await see('This page needs its token');
  await page.getByLabel('Link or token').fill('wrong');
  await button('Open').click();
  await see('That token is not the right one');
  await page.getByLabel('Link or token').fill(link);
  await button('Open').click();
  await see('Nothing has been filed yet');

  await daemon.stop();
  await see('The daemon does not answer');
  drop({ 'later.txt': 'a' });
  await watch();
  await see('later.txt');
  expect(await page.getByRole('alert').count()).toBe(0);
});
