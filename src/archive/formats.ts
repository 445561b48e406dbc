/** What `compress` can write. `many` is whether one archive can hold several files, or a folder. */
export const FORMATS = {
  gzip: { ending: 'gz', levels: [1, 9], many: false },
  zstd: { ending: 'zst', levels: [1, 19], many: false },
  zip: { ending: 'zip', levels: [0, 9], many: true },
  'tar.gz': { ending: 'tar.gz', levels: [1, 9], many: true },
} as const;

export type Format = keyof typeof FORMATS;
