import { lstat } from 'node:fs/promises';
import type { Listing } from '../disk/worker/look.ts';
import { native } from '../text/bytes.ts';

// Only a full scan finds a file that was changed in place without an event, as through another link.
const FULL_EVERY = 10;
// A change within one tick of a file system's clock leaves a folder's time as it was.
const TICK_MS = 2000;

/** Tells whether a rescan can be left out, because no name has come or gone since the last one. */
export class FolderTimes {
  private ctimes: Listing['ctimes'] | undefined;
  private spared = 0;

  /** `began` is the time of day at which the scan did. */
  note(listing: Listing | undefined, began: number): void {
    const isClean = listing && !listing.isRemote && listing.troubles.length === 0;
    const isSure = isClean && [...listing.ctimes.values()].every((ctime) => ctime < began - TICK_MS);
    this.ctimes = isSure ? listing.ctimes : undefined;
    this.spared = 0;
  }

  async areUnchanged(): Promise<boolean> {
    if (!this.ctimes || ++this.spared >= FULL_EVERY) return false;
    for (const [path, ctime] of this.ctimes)
      if ((await lstat(native(path)).catch(() => undefined))?.ctimeMs !== ctime) return false;
    return true;
  }
}
