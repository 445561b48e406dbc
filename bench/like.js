// Filing by example: what a large tree costs, and how well real texts are filed.
import { hash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SETS } from './like-sets.js';
import { check, configure, INTRAY, median, noise, percentile, settle, timed, watch } from './rig.js';

const [FOLDERS, EACH, DECISIONS] = [200, 100, 200];
const DRAWS = 5;
const MOST_TRIED = { known: 100, strangers: 80 };
const CONFIDENCE = process.env.LIKE_CONFIDENCE ?? 'medium';
const LIKE = {
  name: 'like',
  when: { like: { folder: 'Documents', confidence: CONFIDENCE } },
  then: { move: 'Documents/{{ like.folder }}' },
};
// Reads the file as `like` does, and decides nothing.
const READ_ONLY = { name: 'read', when: { content_regex: '.' }, then: { move: 'Other' } };

export const rows = [
  {
    name: 'like with 20,000 examples in 200 folders',
    target: 'a decision under 20 ms beyond reading the file, a start under 2 s, and under 150 MiB more',
    async measure(root) {
      const text = madeUpTexts();
      for (let index = 0; index < FOLDERS * EACH; index++)
        write(join(root, `out/Documents/${label(index)}/${index}.txt`), text(index % FOLDERS));
      write(join(root, 'new.txt'), text(0));
      configure(root, [LIKE], { keep: ['out', 'new.txt'] });
      await settle();
      const explain = () => timed(root, [...INTRAY, 'explain', 'new.txt']).seconds;
      const first = explain();
      const start = median([explain(), explain(), explain()]);
      const plain = await oneByOne(root, READ_ONLY, text);
      const like = await oneByOne(root, LIKE, text);
      const [usual, slow] = [0.5, 0.95].map(
        (at) => percentile(like.delays, at) - percentile(plain.delays, at),
      );
      const more = like.peakMiB - plain.peakMiB;
      const note = [
        `to start; ${first.toFixed(0)} s without the cache`,
        `${usual.toFixed(1)} ms more for a decision (p95 ${slow.toFixed(1)})`,
        `${more.toFixed(0)} MiB more`,
      ].join(', ');
      return { ours: start, note, met: start < 2 && usual < 20 && more < 150 };
    },
  },
  // A set whose packages were not fetched has no row.
  ...SETS.filter(({ isThere }) => isThere).map((set) => ({
    name: `like on ${set.name}`,
    target: `${set.right}% of what is filed is right, and ${set.filed}% of the known topics' files are filed`,
    measure: (root) => accuracy(root, set),
  })),
];

function label(index) {
  return `topic ${index % FOLDERS}`;
}

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** 800 words by Zipf's law from a million, a fifth of them from the topic's own 2,000. That fills the model's 400. */
function madeUpTexts() {
  const next = noise('like');
  const spell = (number) => (number + 26).toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  return (topic) => {
    const picks = next(800 * 4);
    const zipf = (at, words) => Math.floor(words ** (picks.readUInt32LE(at * 4) / 2 ** 32));
    const word = (at) => spell(at % 5 ? zipf(at, 1e6) : 1e6 + topic * 2000 + zipf(at, 2000));
    return Array.from({ length: 800 }, (_, at) => word(at)).join(' ');
  };
}

/** From each file's arrival to its record, in a daemon. Each is for another folder, whose bar is yet to be found. */
async function oneByOne(root, rule, text) {
  configure(root, [rule], { keep: ['out', 'state'], settle: '0s' });
  let wrong = 0;
  const daemon = await watch(root, ({ to }) => {
    if (basename(dirname(to)) !== label(parseInt(basename(to)))) wrong++;
  });
  const delays = [];
  for (let index = 0; index <= DECISIONS; index++) {
    write(join(root, 'next'), text(index % FOLDERS));
    const dropped = performance.now();
    renameSync(join(root, 'next'), join(root, `in/${index}-${rule.name}.txt`));
    await daemon.until(index + 1);
    if (index > 0) delays.push(performance.now() - dropped);
  }
  const peakMiB = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.child.pid}/status`, 'utf8'))[1] / 1024;
  await daemon.stop();
  check(rule !== LIKE || wrong === 0, `${wrong} files went to a wrong folder`);
  return { delays, peakMiB };
}

/** Dry runs, each with other examples. Names are numbers, so that only the text can tell. */
async function accuracy(root, set) {
  const topics = Object.entries(set.read());
  const count = { known: 0, strangers: 0, right: 0, wrong: 0, taken: 0 };
  for (let draw = 0; draw < DRAWS; draw++) {
    const shuffled = (items) =>
      items
        .map((item, at) => ({ item, order: hash('md5', `${draw} ${items.length} ${at}`) }))
        .sort((a, b) => (a.order < b.order ? -1 : 1))
        .map(({ item }) => item);
    const known = shuffled(topics.filter(([, texts]) => texts.length >= set.least)).slice(0, set.known);
    configure(root, [LIKE], { settle: '0s' });
    const truth = [];
    for (const [topic, texts] of topics) {
      const isKnown = known.some(([name]) => name === topic);
      const kind = isKnown ? 'known' : 'strangers';
      const rest = shuffled(texts);
      for (const [at, text] of rest.splice(0, isKnown ? set.examples : 0).entries())
        write(join(root, `out/Documents/${topic}/${at}.txt`), text);
      for (const text of rest.slice(0, MOST_TRIED[kind])) {
        write(join(root, `in/${truth.push(isKnown ? topic : undefined) - 1}.txt`), text);
        count[kind]++;
      }
    }
    const records = timed(root, [...INTRAY, 'run', '--dry-run', '--json']).lines.map((line) =>
      JSON.parse(line),
    );
    for (const { from, to } of records.filter(({ status }) => status === 'planned')) {
      const topic = truth[parseInt(basename(from))];
      count[topic === undefined ? 'taken' : topic === basename(dirname(to)) ? 'right' : 'wrong']++;
    }
  }
  rmSync(root, { recursive: true });
  const { known, strangers, right, wrong, taken } = count;
  const [isRight, isFiled] = [(100 * right) / (right + wrong + taken), (100 * right) / known];
  const note = `${isRight.toFixed(1)}% right, ${isFiled.toFixed(1)}% filed (of ${known} known: ${right} right, ${wrong} wrong; of ${strangers} strangers: ${taken} taken)`;
  return { note, met: isRight >= set.right && isFiled >= set.filed };
}
