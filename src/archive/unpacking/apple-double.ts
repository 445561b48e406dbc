import { readAt, withOpen } from '../../disk/read.ts';
import { walk, type WalkEntry } from '../../disk/walk.ts';

const MAGIC = Buffer.of(0x00, 0x05, 0x16, 0x07);
const FOLDERS = ['__MACOSX', '.AppleDouble'];

/** Whether this is only what macOS adds to an archive to carry Finder's notes on the real files. */
export function isAppleBaggage(entry: WalkEntry): boolean {
  if (entry.kind === 'file' && entry.name === '.DS_Store') return true;
  if (entry.kind !== 'folder') return entry.name.startsWith('._') && isAppleDouble(entry);
  if (!FOLDERS.includes(entry.name)) return false;
  return [...walk(entry.path)].every((below) => below.kind === 'folder' || isAppleDouble(below));
}

function isAppleDouble({ path, kind }: WalkEntry): boolean {
  return kind === 'file' && withOpen(path, (fd) => readAt(fd, 0, MAGIC.length).equals(MAGIC));
}
