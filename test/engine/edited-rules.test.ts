import { expect, test } from 'vitest';
import { workspace } from '../support/intray.ts';

const rule = (...then: unknown[]) => ({ rules: [{ name: 'it', then }] });
const BACKUP = { run: ['cp', '{{ path }}', '../backup'] };

test('a file in the inbox is decided afresh when a finished step has changed', async () => {
  const w = workspace(rule({ run: 'true' }, { run: 'false' }, 'delete'), { 'a.txt': 'only copy' });
  expect((await w.run()).code).toBe(1);
  w.configure(rule(BACKUP, 'delete'));
  await w.run();
  await w.run();
  expect(w.tree()).toEqual({ backup: 'only copy' });
});

test.for([
  ['changed', rule({ move: 'second' }, 'delete')],
  ['given another "into"', { ...rule({ move: 'first' }, 'delete'), into: 'elsewhere' }],
  ['removed', { rules: [{ name: 'other', then: 'delete' }] }],
] as const)(
  'a file that has left stays where it is when its rule is %s, and says so once',
  async ([, edited]) => {
    const w = workspace(rule({ move: 'first' }, { run: 'false' }, 'delete'), { 'a.txt': 'only copy' });
    await w.run();
    w.configure(edited);
    expect((await w.run()).lines).toMatchObject([
      { status: 'skipped', reason: expect.stringMatching(/changed or removed/) },
    ]);
    expect(await w.run()).toMatchObject({ code: 0, lines: [] });
    expect([(await w.cli('retry')).stderr, w.tree()]).toEqual([
      expect.stringMatching(/No file has failed/),
      { 'out/first/a.txt': 'only copy' },
    ]);
  },
);
