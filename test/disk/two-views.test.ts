import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MOVE_ALL, workspace } from '../support/intray.ts';
import { mount, mountFuse, mountImage, mountMemory } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';

const duplicates = (then: unknown) => [{ name: 'again', when: { duplicate: true }, then }];

test.for([
  ['bindfs', 'delete'],
  ['bindfs', 'trash'],
  ['bindfs', [{ rename: 'b.txt' }, 'delete']],
  ['mergerfs', 'delete'],
] as const)('a file is no duplicate of its own view through %s, for %j', async ([program, then], context) => {
  needs(context, 'root', program);
  const w = workspace({ rules: duplicates(then) }, { 'a.txt': 'only copy' });
  await mountFuse(w.path('home/view'), program, '-f', w.path('in'));
  await w.cli('index', 'home/view');
  await w.run();
  await w.run();
  expect(Object.values(w.tree('in'))).toEqual(['only copy']);
});

test('a true copy that is seen through bindfs is an original', async (context) => {
  needs(context, 'root', 'bindfs');
  const w = workspace({ rules: duplicates('delete') }, { 'a.txt': 'same', '../library/a.txt': 'same' });
  await mountFuse(w.path('home/view'), 'bindfs', '-f', w.path('library'));
  await w.cli('index', 'home/view');
  await w.run();
  expect(w.tree()).toEqual({ 'library/a.txt': 'same' });
});

test('undo keeps a copy whose source has become a view of it', async (context) => {
  needs(context, 'root', 'bindfs');
  const w = workspace({ rules: [{ then: { copy: '.' } }] }, { 'a.txt': 'only copy' });
  await w.run();
  rmSync(w.path('in/a.txt'));
  await mountFuse(w.path('in'), 'bindfs', '-f', w.path('out'));
  expect(await w.cli('undo', '--last')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/only copy/),
  });
  expect(w.tree('out')).toEqual({ 'a.txt': 'only copy' });
});

test('a file does not replace its own view', async (context) => {
  needs(context, 'root', 'bindfs');
  const w = workspace(
    { rules: [{ then: { move: { to: '.', on_conflict: 'replace' } } }] },
    { 'a.txt': 'only copy' },
  );
  await mountFuse(w.path('out'), 'bindfs', '-f', w.path('in'));
  await w.run();
  expect(w.tree('in')['a.txt']).toBe('only copy');
});

test.for(['ext4', 'tmpfs'])(
  'nothing is written to the empty folder that a container binds in the place of %s',
  async (type, context) => {
    needs(context, 'root', 'mkfs.ext4');
    const w = workspace({ into: 'box/data', rules: MOVE_ALL }, { 'a.txt': '1' });
    const [host, data, image] = [w.path('host'), w.path('box/data'), w.path('home/disk.img')];
    mountMemory(w.path('box'));
    const unmounts = [
      type === 'ext4' ? mountImage(host, image, 'ext4') : mountMemory(host),
      mount(data, '--bind', host),
    ];
    await w.run();
    for (const unmount of unmounts.reverse()) unmount();
    const unbind = mount(data, '--bind', host);
    w.drop({ 'b.txt': '2' });
    expect(await w.run()).toMatchObject({
      code: 1,
      lines: [{ error: expect.stringMatching(/another file system.*--forget-mount/) }],
    });
    expect([w.tree('in'), w.tree('host')]).toEqual([{ 'b.txt': '2' }, {}]);

    // Another disk takes the device number, as may happen in a reboot.
    unbind();
    if (type === 'ext4') mountImage(w.path('other'), w.path('home/other.img'), 'ext4');
    if (type === 'ext4') mount(host, '-o', 'loop', image);
    else mountMemory(host);
    mount(data, '--bind', host);
    expect([(await w.run()).code, w.tree('host')['b.txt']]).toEqual([0, '2']);
  },
);

test('one card after another is sorted in place', async (context) => {
  needs(context, 'root', 'mkfs.ext4');
  const w = workspace({ into: 'in', rules: [{ then: { move: 'sorted' } }] });
  for (const card of ['first', 'second']) {
    const unmount = mountImage(w.path('in'), w.path(`home/${card}.img`), 'ext4');
    w.drop({ 'a.txt': card });
    expect([(await w.run()).code, w.tree('in')['sorted/a.txt']]).toEqual([0, card]);
    unmount();
  }
});
