import { execFileSync } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { unpack, type UnpackRequest } from '../../src/archive/unpack.ts';
import { digest } from '../../src/disk/digest.ts';
import { walk } from '../../src/disk/walk.ts';
import { native } from '../../src/text/bytes.ts';
import { readTree, scratch } from '../support/tree.ts';

export function shell(cwd: string, script: string) {
  return execFileSync('sh', ['-ec', script], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

export function source(root: string, name: string, as = name) {
  const path = join(root, name);
  return { path, name: as, sha256: digest(path).sha256 };
}

/** Bytes that do not compress, the same every time. */
export function noise(size: number) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Bytes that compress well, but only with the help of what came before. */
export function prose(size: number) {
  return Buffer.alloc(size, noise(9000).toString('base64'));
}

/** The mode and time, in microseconds, of everything in a folder. */
export function stamps(root: string) {
  return Object.fromEntries(
    Array.from(walk(root), ({ path }) => {
      const { mode, mtimeNs } = lstatSync(native(path), { bigint: true });
      return [path.slice(root.length + 1), [mode.toString(8), mtimeNs / 1000n]];
    }),
  );
}

/** The files below a folder that this process has open. Empty where there is no /proc. */
export function openBelow(root: string) {
  if (process.platform !== 'linux') return [];
  return readdirSync('/proc/self/fd').flatMap((fd) => {
    try {
      const path = readlinkSync(`/proc/self/fd/${fd}`);
      return path.startsWith(root) ? [path] : [];
    } catch {
      return [];
    }
  });
}

/** An entry to craft. `type` is a tar type flag; `link` makes a symlink; `dos` marks a zip entry as from Windows. */
export interface Crafted {
  name: string;
  data?: string;
  link?: string;
  type?: string;
  mode?: number;
  dos?: boolean;
}

const CRAFT = `
import io, json, sys, tarfile, warnings, zipfile
warnings.simplefilter('ignore')
path, entries = sys.argv[1], json.load(sys.stdin)
if path.endswith('.zip'):
    with zipfile.ZipFile(path, 'w') as archive:
        for each in entries:
            info = zipfile.ZipInfo(each['name'])
            info.create_system = 0 if each.get('dos') else 3
            info.external_attr = each.get('mode', 0o120777 if 'link' in each else 0o100644) << 16
            archive.writestr(info, each.get('link', each.get('data', '')))
else:
    with tarfile.open(path, 'w') as archive:
        for each in entries:
            data = each.get('data', '').encode()
            info = tarfile.TarInfo(each['name'])
            info.type = each.get('type', '2' if 'link' in each else '0').encode()
            info.linkname, info.size, info.mode = each.get('link', ''), len(data), each.get('mode', 0o644)
            archive.addfile(info, io.BytesIO(data))
`;

/** An archive such as zip and tar would not write, made by Python. */
export function craft(kind: 'zip' | 'tar', entries: Crafted[]) {
  const path = join(scratch(), `made.${kind}`);
  execFileSync('python3', ['-c', CRAFT, path], { input: JSON.stringify(entries) });
  return path;
}

/** Unpacks into a new folder. The tree is all of that folder, with the result under the name `to`. */
export async function unpacked(archive: string, options: Partial<UnpackRequest> = {}) {
  const root = scratch();
  const to = join(root, 'to');
  const { name, warning } = await unpack({ archive, name: archive.split('/').at(-1)!, to, ...options });
  return { name, warning, to, tree: readTree(root) };
}

export async function expectRefusal(archive: string, cause: RegExp, options: Partial<UnpackRequest> = {}) {
  const root = scratch({ 'inner/': '' });
  await expect(unpacked(archive, { ...options, to: join(root, 'inner/to') })).rejects.toMatchObject({
    code: 'EREFUSED',
    message: expect.stringMatching(cause),
  });
  expect(readTree(root)).toEqual({ 'inner/': '' });
  expect([...openBelow(root), ...openBelow(archive)]).toEqual([]);
}
