import { field } from '../formats/field.ts';
import { group, type ValuesOf } from '../fact.ts';
import { damaged } from '../formats/problems.ts';
import { headerPosition, versionResource } from '../formats/windows-program.ts';

/** A version resource is a tree of these. */
interface Block {
  key: string;
  /** The block's value, and after it its children. */
  body: Buffer;
  valueLength: number;
}

const US_ENGLISH = '0409';

const FIELDS = {
  product: ['text', 'The name of a Windows program'],
  company: ['text', 'The maker of a Windows program'],
  version: ['text', 'The version of a Windows program'],
} as const;

export const exe = group(FIELDS, (file) => {
  const header = file.isFolder ? undefined : headerPosition(file);
  if (header === undefined) return {};
  try {
    const resource = versionResource(file, header);
    return { value: resource ? describe(resource) : {} };
  } catch (error) {
    throw damaged('program', error);
  }
});

function describe(resource: Buffer): ValuesOf<typeof FIELDS> {
  const [root] = blocks(resource);
  if (root?.key !== 'VS_VERSION_INFO') throw new Error('its version information is not readable');
  const tables = blocks(root.body.subarray(aligned(root.valueLength)))
    .filter(({ key }) => key === 'StringFileInfo')
    .flatMap(({ body }) => blocks(body));
  const english = tables.filter(({ key }) => key.startsWith(US_ENGLISH));
  const strings = [...english, ...tables].flatMap(({ body }) => blocks(body));
  // Compilers disagree on whether a string's length counts bytes or characters, so it ends at its zero.
  const text = (name: string): string | undefined =>
    field(
      strings
        .find(({ key }) => key === name)
        ?.body.toString('utf16le')
        .split('\0')[0],
    );
  return {
    product: text('ProductName') ?? text('FileDescription'),
    company: text('CompanyName'),
    version:
      text('ProductVersion') ??
      text('FileVersion') ??
      numberedVersion(root.body.subarray(0, root.valueLength)),
  };
}

function numberedVersion(fixed: Buffer): string | undefined {
  if (fixed.length < 24) return undefined;
  // The product's version, then the file's: each is two numbers of 32 bits that hold four of 16.
  return [16, 8]
    .map((start) => [2, 0, 6, 4].map((offset) => fixed.readUInt16LE(start + offset)).join('.'))
    .find((version) => version !== '0.0.0.0');
}

function blocks(bytes: Buffer): Block[] {
  const found: Block[] = [];
  for (
    let at = 0;
    at + 6 <= bytes.length && bytes.readUInt16LE(at) >= 6;
    at += aligned(bytes.readUInt16LE(at))
  ) {
    const block = bytes.subarray(at, at + bytes.readUInt16LE(at));
    const [key = ''] = block.toString('utf16le', 6).split('\0', 1);
    found.push({
      key,
      body: block.subarray(aligned(8 + 2 * key.length)),
      valueLength: block.readUInt16LE(2),
    });
  }
  return found;
}

function aligned(length: number): number {
  return (length + 3) & ~3;
}
