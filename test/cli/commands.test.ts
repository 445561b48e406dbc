import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { intray, launch, eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { readTree, scratch, writeTree } from '../support/tree.ts';

const TALKS = [
  {
    name: 'talks',
    when: { keyword: ['Rx', 'LINQ'], category: ['Videos', 'Slides'] },
    then: { move: '{{ keyword }} {{ category }}' },
  },
];

test('a record has the stated fields, in run and in the log alike', async () => {
  const w = workspace({ name: 'downloads', rules: TALKS }, { 'LINQ intro.mp4': 'abc' });
  const { code, lines } = await w.run();
  expect([code, lines]).toEqual([0, await w.log()]);
  expect(lines).toEqual([
    {
      id: 1,
      time: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/),
      inbox: 'downloads',
      rule: 'talks',
      event: 'created',
      action: 'move',
      from: w.path('in/LINQ intro.mp4'),
      to: w.path('out/LINQ Videos/LINQ intro.mp4'),
      size: 3,
      sha256: 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
      status: 'done',
    },
  ]);
});

test('without a configuration, run and watch sort a folder by the built-in rules', async () => {
  const home = scratch({ '${odd} {{ x }}/a.pdf': '1', '${odd} {{ x }}/b.JPG': '2' });
  const [folder, options] = [join(home, '${odd} {{ x }}'), { env: { HOME: home } }];
  expect((await intray(['run', folder], options)).code).toBe(0);
  expect(readTree(folder)).toEqual({ 'Documents/a.pdf': '1', 'Images/b.JPG': '2' });
  await intray(['undo', '--last'], options);
  launch(['watch', folder], options);
  writeTree(folder, { 'c.mp3': '3' });
  await eventually(() =>
    expect(readTree(folder)).toEqual({ 'a.pdf': '1', 'b.JPG': '2', 'Audio/c.mp3': '3' }),
  );
});

test.for(['downloads', 'import', 'photos'])(
  'init --preset %s writes what check accepts, and never overwrites',
  async (preset) => {
    const home = scratch();
    const cli = (...args: string[]) => intray(args, { env: { HOME: home } });
    expect((await cli('init', '--preset', preset)).code).toBe(0);
    expect(await cli('check')).toMatchObject({ code: 0, stderr: '' });
    const written = readTree(home);
    expect(await cli('run', '--dry-run')).toMatchObject({ code: 0, stderr: '' });
    expect(await cli('init')).toMatchObject({ code: 2, stderr: expect.stringMatching(/exists already/) });
    expect(readTree(home)).toEqual(written);
  },
);

test.for(['check', 'run', 'watch'])(
  '%s with a wrong configuration exits 2, names the line, and touches nothing',
  async (command) => {
    const w = workspace(
      { rules: [...MOVE_ALL, 'home/more.yaml'] },
      { 'a.txt': '1', '../home/more.yaml': '- when:\n    extention: pdf\n  then: trash\n' },
    );
    const before = readTree(w.root);
    expect(await w.cli(command)).toMatchObject({
      code: 2,
      stderr: `${command === 'watch' ? `${w.root}/` : ''}home/more.yaml:2:5  unknown condition "extention". Did you mean "extension"?\n`,
    });
    expect(readTree(w.root)).toEqual(before);
  },
);

test('check finds missing folders and programs, blocked destinations, and rules that are never tried', async () => {
  const w = workspace(
    { path: 'nowhere', rules: [{ then: { move: 'x' } }, { then: { run: 'no-such-program' } }] },
    { '../out/x': '' },
  );
  const { code, lines } = await w.cli('check', '--json');
  expect(code).toBe(2);
  expect(lines.map(({ message }) => message)).toEqual(
    [/does not exist/, /is a file/, /cannot find the program/, /never tried/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test.for([
  [[{ link: 'L' }, { move: 'X' }], /lead nowhere after "move"/],
  [{ move: 'X/{{ name }}' }, /always a folder/],
  [{ move: "{{ modified | date: 'YYYY-MM' }}" }, /"YYYY-MM" has no %/],
  [{ rename: '{{ date }} {{ stem }}' }, /no extension/],
  [
    [
      { link: { to: 'L', hard: true } },
      { move: { to: '{{ stem }}', as: '{{ date }} {{ name }}' } },
      { link: 'L' },
    ],
  ],
] as const)('check warns of the slip in %j, if there is one', async ([then, ...warnings]) => {
  const { code, lines } = await workspace({ rules: [{ then }] }).cli('check', '--json');
  expect(code).toBe(0);
  expect(lines.map(({ message }) => message)).toEqual(warnings.map((text) => expect.stringMatching(text)));
});

test.for(
  [
    ['frobnicate'],
    ['run', '--nonsense'],
    ['run'],
    ['run', '/no/such/folder'],
    ['check', '-c', '/no/such.yaml'],
    ['explain', '/no/such/file'],
    ['inspect', '/no/such/file'],
  ].map((args) => ({ args })),
)('$args is bad usage, and says why', async ({ args }) =>
  expect(await intray(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/\w/) }),
);

test('explain gives every rule and condition, then the plan, and changes nothing', async () => {
  const rules = [
    { name: 'big', when: { size: '> 1 GB' }, then: 'trash' },
    ...TALKS,
    { name: 'rest', then: 'leave' },
  ];
  const w = workspace({ rules }, { 'Rx.mp4': '1', 'Rx.mp4.part': '', '../out/Rx Videos/Rx.mp4': '0' });
  const before = readTree(w.root);
  const { stdout } = await w.cli('explain', 'in/Rx.mp4');
  expect(stdout.replace(/ +intray\.yaml:\d+/g, '')).toBe(`in/Rx.mp4  inbox in
Not taken now: Rx.mp4.part beside it is an unfinished download

big does not match
  no   size: > 1 GB  (the size is 1 B)

talks matches
  yes  category: Videos or Slides  (the category is Videos)
  yes  keyword: "Rx" or "LINQ"  ("Rx" is in the name)

rest is not reached
  it has no conditions

Plan, if it were taken
move      in/Rx.mp4  -> out/Rx Videos/Rx (1).mp4  (talks)
`);
  expect(readTree(w.root)).toEqual(before);
});

test('inspect gives the facts as one nested object, and needs no configuration', async () => {
  const folder = scratch({
    'note.eml':
      'From: Billing <billing@example.com>\r\nSubject: Hello\r\nDate: Mon, 06 Jun 2005 22:21:22 +0200\r\n\r\nBody text\r\n',
  });
  expect((await intray(['inspect', '--json', join(folder, 'note.eml')])).lines).toMatchObject([
    {
      name: 'note.eml',
      stem: 'note',
      ext: 'eml',
      mime: 'message/rfc822',
      date: '2005-06-06T22:21:22+02:00',
      email: { from: 'billing@example.com', subject: 'Hello' },
      text: expect.stringContaining('Body text'),
    },
  ]);
});

test('log finds a file by any of its names or its hash, and filters', async () => {
  const rules = [
    { when: { name: 'bad*' }, then: { move: '{{ pdf.title }}' } },
    { then: [{ rename: '{{ size }}.txt' }, { move: '.' }] },
  ];
  const w = workspace({ rules }, { 'Müller 100%.txt': 'abc', 'other.txt': 'x', 'bad.txt': '12' });
  await w.run();
  for (const text of ['MÜLLER', '100%', 'ba7816bf8f01'])
    expect((await w.log(text)).at(-1).to, text).toBe(w.path('out/3.txt'));
  const counts = [
    [],
    ['--limit', '2'],
    ['--failed'],
    ['--since', '1h'],
    ['--since', '2999-01-01'],
    ['_'],
  ].map(async (args) => (await w.log(...args)).length);
  expect(await Promise.all(counts)).toEqual([5, 2, 1, 5, 0, 0]);
});

test('a run finishes its work when the reader of its output has gone', async () => {
  const w = workspace({ rules: MOVE_ALL });
  for (let index = 0; index < 1500; index++) writeFileSync(w.path(`in/${index}`), 'x');
  const run = launch(['run'], w.options);
  run.child.stdout.destroy();
  expect([(await run.ended).code, w.tree('in')]).toEqual([0, {}]);
});
