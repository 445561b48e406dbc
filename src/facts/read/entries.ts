import { basename } from 'node:path';
import { formatSize } from '../../text/units.ts';
import type { Fact } from '../fact.ts';

const MOST_BYTES = 50e6;
// Archives by their name or type. That one of these cannot be listed does not mean that it holds nothing.
const ARCHIVE_ENDING =
  /\.(?:zipx?|z\d\d|7z|7z\.\d+|rar|r\d\d|tar|t?[gxl]z|t?bz2?|t?zst|lz4|lzma|z|lzh|lha|cab|cpio|iso|dmg|arj|ace|deb|rpm)$/i;

/** The paths of the files and folders in an archive. */
export const entries: Fact<string[]> = {
  read: async ({ fd, request: { path } }) => {
    const { listEntries } = await import('../../archive/list.ts');
    const name = basename(path);
    const value = await listEntries({ fd, path, name });
    if (!value)
      return ARCHIVE_ENDING.test(name) ? { unknown: 'it is no archive of a kind that can be listed' } : {};
    const size = value.reduce((total, entry) => total + entry.length, 0);
    return size <= MOST_BYTES ? { value } : { unknown: `its names take more than ${formatSize(MOST_BYTES)}` };
  },
};
