import { toBytes } from './bytes.ts';

export const NAME_MAX_BYTES = 255;
const EXTENSION = /(?<=.)\.(tar\.(?:gz|bz2|xz|zst|lz|lz4|lzma|z)|[^.\s]{1,16})$/isu;
const UNPORTABLE = /[\p{Cc}/\\:*?"<>|]/gu;
const DEVICE_NAME = /^(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

export interface NameParts {
  stem: string;
  /** Without its dot. `tar.gz` is one extension; `.bashrc` and `Mr. Smith` have none. */
  ext: string;
}

/** The form of a clash's number: `first` is that of the first clash. */
export interface Numbering {
  before: string;
  first: number;
  width: number;
  after: string;
}

const IN_BRACKETS: Numbering = { before: ' (', first: 1, width: 1, after: ')' };

export function splitName(name: string): NameParts {
  const found = EXTENSION.exec(name);
  return found ? { stem: name.slice(0, found.index), ext: found[1] ?? '' } : { stem: name, ext: '' };
}

/** `a.tar.gz` as `a (2).tar.gz`, cut to the length that a name may have. Number 0 only cuts. */
export function numberedName(
  name: string,
  number: number,
  isFolder = false,
  { before, first, width, after } = IN_BRACKETS,
  room = NAME_MAX_BYTES,
): string {
  if (number === 0 && name.length * 3 <= room) return name;
  const { stem, ext } = isFolder ? { stem: name, ext: '' } : splitName(name);
  const ending =
    (number ? before + String(first + number - 1).padStart(width, '0') + after : '') + (ext && `.${ext}`);
  return cutToBytes(stem, room - toBytes(ending).length) + ending;
}

/** Makes any text one path segment that every common file system accepts. */
export function portableName(text: string): string {
  const name = text
    .replace(UNPORTABLE, '_')
    .replace(/(?<![. ])[. ]+$/, '')
    .replace(DEVICE_NAME, '$&_');
  return name || '_';
}

/** How text is compared: without regard to letter case or Unicode form. */
export function fold(text: string): string {
  return text.toLowerCase().normalize('NFC');
}

/** As `path.join`, for a folder and a name that need no tidying. */
export function childOf(folder: string, name: string): string {
  return folder === '/' ? `/${name}` : `${folder}/${name}`;
}

export function isWithin(folder: string, path: string): boolean {
  return (
    path.startsWith(folder) &&
    (path.length === folder.length || path[folder.length] === '/' || folder === '/')
  );
}

function cutToBytes(text: string, limit: number): string {
  if (toBytes(text).length <= limit) return text;
  let kept = '';
  let used = 0;
  for (const character of text) {
    used += toBytes(character).length;
    if (used > limit) break;
    kept += character;
  }
  return kept;
}
