import { hash } from 'node:crypto';

const pick = (seed: string, below: number) => parseInt(hash('md5', seed).slice(0, 8), 16) % below;

/** Made-up words, the same for the same seed. */
export function words(seed: string, count: number, among = 1e6, family = '') {
  const spell = (number: number) => hash('md5', `${family} ${number}`).slice(0, 8);
  return Array.from({ length: count }, (_, at) =>
    spell(pick(`${seed} ${at}`, among)).replace(/\d/g, (digit) => 'ghijklmnop'[digit]),
  ).join(' ');
}

/** A sender's letterhead, some words that all letters use, and some of this letter's own. */
export function letter(sender: string, number: number | string) {
  const seed = `${sender} ${number}`;
  return `${sender} ${words(sender, 20)}\n${words(seed, 15, 40, 'common')}\n${words(`own ${seed}`, 10)}\n`;
}

/** So many letters in each folder, whose last name is their sender. */
export function letters(folders: string[], count = 5) {
  return Object.fromEntries(
    folders.flatMap((folder) =>
      Array.from({ length: count }, (_, at) => [`${folder}/${at}.txt`, letter(folder.split('/').at(-1), at)]),
    ),
  );
}
