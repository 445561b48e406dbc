// The numbers of the zip format that both its reader and its writer need.

export const SIGNATURE = {
  local: 0x04034b50,
  descriptor: 0x08074b50,
  central: 0x02014b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
  end: 0x06054b50,
};

export const LOCAL_HEADER_BYTES = 30;

export const EXTRA = { zip64: 0x0001, ntfsTimes: 0x000a, unixTimes: 0x5455, unicodePath: 0x7075 };
export const FLAG = { descriptor: 0x0008, utf8: 0x0800 };
export const METHOD = { store: 0, deflate: 8 };
export const HOST = { unix: 3, macos: 19 };

/** NTFS counts time in tenths of a microsecond from 1601. This is 1970 in microseconds from then. */
export const NTFS_EPOCH = 11_644_473_600_000_000n;

export function isZip(head: Buffer): boolean {
  // An empty zip begins with its end record, and one that was made to be split with a descriptor's mark.
  const starts = [SIGNATURE.local, SIGNATURE.end, SIGNATURE.descriptor];
  return head.length >= 4 && starts.includes(head.readUInt32LE(0));
}
