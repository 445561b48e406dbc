// Filing by what is inside a file. The files are the tests' public samples, each copy made distinct.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { check, configure, countFiles, INTRAY, race, settle, timed } from './rig.js';

const SHARED = join(import.meta.dirname, '../../shared');
const BY_DATE = { when: { not: { date_source: 'modified' } }, then: { move: "{{ date | date: '%Y/%m' }}" } };
// Of several such options, the last whose tag a file has decides. Videos have only CreateDate.
const EXIFTOOL = ['exiftool', '-q', '-m', '-fast2', '-d', 'out/%Y/%m'];
const BY_ORIGINAL = '-Directory<DateTimeOriginal';

const samples = (folder, names) =>
  readdirSync(join(SHARED, folder))
    .filter((name) => names.test(name))
    .map((name) => ({ name, bytes: readFileSync(join(SHARED, folder, name)) }));

/** Runs `toText` for each file, on every core, and moves those that have the word. */
const withGrep = (toText, word) => [
  'sh',
  '-c',
  `mkdir out; ls in/* | OMP_THREAD_LIMIT=1 xargs -P ${availableParallelism()} -n 1 sh -c '${toText} | grep -qiw ${word} && mv -n "$0" out; true'`,
];

const ROWS = [
  {
    name: '1,500 JPEGs into folders by date',
    against: 'exiftool -fast2',
    most: 0.3,
    count: 1500,
    sources: () => samples('samples/photo', /^(canon|panasonic|sony).*\.jpg$/),
    rule: BY_DATE,
    peer: [...EXIFTOOL, BY_ORIGINAL, 'in'],
  },
  {
    name: '500 RAW files and videos, by date',
    against: 'exiftool -fast2',
    most: 1,
    count: 500,
    sources: () => [
      ...samples('cases/photo', /\.(cr3|nef|arw)$/),
      ...samples('cases/video', /^(sony|phone|imovie)/),
    ],
    rule: BY_DATE,
    peer: [...EXIFTOOL, '-Directory<CreateDate', BY_ORIGINAL, 'in'],
  },
  {
    name: '400 PDFs by a word in them',
    against: 'pdftotext and grep, on every core',
    most: 0.5,
    count: 400,
    sources: () => samples('cases/invoice', /\.pdf$/),
    rule: { when: { content: 'Handelsrechnung' }, then: { move: '.' } },
    peer: withGrep('pdftotext "$0" -', 'Handelsrechnung'),
  },
  {
    name: '20 scanned pages by a word in them',
    against: 'pdftoppm and tesseract, on every core',
    most: 1.1,
    count: 20,
    rounds: 1,
    sources: () => samples('samples/pdf', /^scanned/),
    inbox: { ocr: true },
    rule: { when: { content: 'recognition' }, then: { move: '.' } },
    peer: withGrep('pdftoppm -r 300 -gray "$0" | tesseract stdin stdout', 'recognition'),
  },
];

if (!existsSync(SHARED)) console.log('The rows on reading are left out: they need the sample files.');

export const rows = (existsSync(SHARED) ? ROWS : []).map((row) => ({
  name: row.name,
  target: `at most ${row.most} x ${row.against}`,
  async measure(root) {
    const filed = new Set();
    const file = async (command) => {
      await fill(root, row);
      const result = timed(root, command);
      filed.add(countFiles(join(root, 'out')));
      return result;
    };
    const result = await race(
      row.rounds ?? 3,
      () => file([...INTRAY, 'run', '--json']),
      () => file(row.peer),
    );
    check(
      filed.size === 1 && !filed.has(0),
      `the two did not file the same number: ${[...filed].join(', ')}`,
    );
    return { ...result, note: `${[...filed][0]} filed`, met: result.ratio <= row.most };
  },
}));

async function fill(root, { rule, inbox, sources, count }) {
  configure(root, [rule], inbox);
  const all = sources();
  for (let index = 0; index < count; index++) {
    const { name, bytes } = all[index % all.length];
    writeFileSync(join(root, 'in', `${index}-${name}`), Buffer.concat([bytes, Buffer.from(`\n%${index}`)]));
  }
  await settle();
}
