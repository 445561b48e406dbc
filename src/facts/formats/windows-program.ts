import type { OpenFile } from '../file/open-file.ts';

const SECTION_BYTES = 40;
const VERSION_TYPE = 16;
const IS_DIRECTORY = 0x8000_0000;
// The resource states its own length in 16 bits.
const MAX_RESOURCE_BYTES = 0x10000;

/** Where the PE header starts, or nothing for a DOS program or a file that only begins like one. */
export function headerPosition(file: OpenFile): number | undefined {
  const stub = file.bytes(0, 64);
  if (stub.length < 64 || stub.toString('latin1', 0, 2) !== 'MZ') return undefined;
  const position = stub.readUInt32LE(60);
  return file.bytes(position, 4).toString('latin1') === 'PE\0\0' ? position : undefined;
}

/** Follows the headers to the version resource, so that a few small reads do for an installer of any size. */
export function versionResource(file: OpenFile, header: number): Buffer | undefined {
  const number = (position: number, length: 2 | 4): number => {
    const bytes = file.bytes(position, length);
    if (bytes.length < length) throw new Error('it ends too soon');
    return bytes.readUIntLE(0, length);
  };
  const optionalHeader = header + 24;
  const sections = optionalHeader + number(header + 20, 2);
  const positionOf = (address: number): number => {
    const end = sections + SECTION_BYTES * number(header + 6, 2);
    for (let section = sections; section < end; section += SECTION_BYTES) {
      const offset = address - number(section + 12, 4);
      if (offset >= 0 && offset < number(section + 16, 4)) return number(section + 20, 4) + offset;
    }
    throw new Error('its resources lie outside it');
  };

  const is64Bit = number(optionalHeader, 2) === 0x20b;
  const directories = optionalHeader + (is64Bit ? 112 : 96);
  const address = number(directories - 4, 4) > 2 ? number(directories + 16, 4) : 0;
  if (address === 0) return undefined;
  const root = positionOf(address);

  // The tree has three levels: type, name and language. Of the last two, the first will do.
  let node = root;
  for (const wanted of [VERSION_TYPE, undefined, undefined]) {
    const end = node + 16 + 8 * (number(node + 12, 2) + number(node + 14, 2));
    let entry = node + 16;
    while (entry < end && wanted !== undefined && number(entry, 4) !== wanted) entry += 8;
    if (entry === end) return undefined;
    node = root + (number(entry + 4, 4) % IS_DIRECTORY);
  }
  return file.bytes(positionOf(number(node, 4)), Math.min(number(node + 4, 4), MAX_RESOURCE_BYTES));
}
