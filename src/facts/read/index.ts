import type { Fact } from '../fact.ts';
import { picture } from '../picture.ts';
import { audio } from './audio.ts';
import { columns } from './columns.ts';
import { email } from './email.ts';
import { entries } from './entries.ts';
import { exe } from './exe.ts';
import { exif } from './exif.ts';
import { image } from './image.ts';
import { invoice } from './invoice.ts';
import { mime } from './mime.ts';
import { pdf } from './pdf.ts';
import { recording } from './recording.ts';
import { source } from './source.ts';
import { text } from './text.ts';
import { video } from './video.ts';

export const FACTS = {
  mime,
  exif,
  image,
  video,
  audio,
  pdf,
  email,
  exe,
  source,
  columns,
  entries,
  invoice,
  recording,
  picture,
  text,
};

/** Raise it whenever a reader's answer changes, so that what an older release kept is read again. */
export const READINGS_VERSION = 3;

export type ContentFact = keyof typeof FACTS;
export type ContentFacts = { [Name in ContentFact]: (typeof FACTS)[Name] extends Fact<infer T> ? T : never };
