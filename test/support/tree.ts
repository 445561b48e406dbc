import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { walk } from '../../src/disk/walk.ts';
import { native } from '../../src/text/bytes.ts';
import { needs } from './needs.ts';

/** Paths to contents. A path that ends in a slash is an empty folder. */
export type Tree = Record<string, string | Buffer>;

/** A new folder that is removed when the test ends. */
export function scratch(tree: Tree = {}, parent = tmpdir()) {
  const root = realpathSync(mkdtempSync(join(parent, 'intray-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  writeTree(root, tree);
  return root;
}

export function writeTree(root: string, tree: Tree) {
  for (const [name, content] of Object.entries(tree)) {
    const path = join(root, name);
    mkdirSync(native(name.endsWith('/') ? path : dirname(path)), { recursive: true });
    if (!name.endsWith('/')) writeFileSync(native(path), content);
  }
}

/** The whole folder as a literal, so that a stray file or empty folder fails a comparison. */
export function readTree(root: string, encoding: BufferEncoding = 'utf8') {
  const tree: Record<string, string> = {};
  for (const { path, kind } of walk(root, { onError: () => undefined })) {
    const name = path.slice(root.length + 1);
    Reflect.deleteProperty(tree, `${dirname(name)}/`);
    try {
      if (kind === 'folder') tree[`${name}/`] = '';
      else if (kind === 'link') tree[name] = `-> ${readlinkSync(native(path))}`;
      else tree[name] = kind === 'file' ? readFileSync(native(path), encoding) : '(special)';
    } catch (error) {
      // A running daemon may take a file between the listing and the read.
      if (error.code !== 'ENOENT') throw error;
    }
  }
  return tree;
}

/** A folder in memory, which is another device than the one `scratch` uses. */
export function scratchInMemory(context: Pick<TestContext, 'skip'>, tree: Tree = {}) {
  needs(context, 'a second file system');
  return scratch(tree, '/dev/shm');
}
