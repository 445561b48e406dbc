import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { intray } from '../support/intray.ts';
import { scratch } from '../support/tree.ts';

async function init(preset: string, userDirs: string, more = {}) {
  const home = scratch({ '.config/user-dirs.dirs': userDirs });
  const env = { HOME: home, ...more };
  const { stderr } = await intray(['init', '--preset', preset], { env });
  const config = loadConfig(join(home, '.config/intray/intray.yaml'), env);
  const [{ path, into }] = config.inboxes;
  return { env, stderr, config, folders: [path, into].map((folder) => folder.replace(home, '~')) };
}

test.each([
  ['downloads', 'XDG_DOWNLOAD_DIR="$HOME/Téléchargements"', '~/Téléchargements', '~/Téléchargements'],
  ['downloads', 'XDG_DOWNLOAD_DIR="$HOME/"', '~/Downloads', '~/Downloads'],
  [
    'photos',
    '#XDG_PICTURES_DIR="/a"\nXDG_PICTURES_DIR="/x: \\"y\\" #1/"',
    '/x: "y" #1/Inbox',
    '/x: "y" #1/Library',
  ],
])('init --preset %s reads %j', async (preset, userDirs, ...folders) => {
  expect((await init(preset, userDirs)).folders).toEqual(folders);
});

test('without Tesseract, the preset for a scanner works and says what to install', async () => {
  const { env, stderr, config, folders } = await init('documents', 'XDG_DOCUMENTS_DIR="$HOME/Dokumente"', {
    PATH: '/nowhere',
  });
  expect(folders).toEqual(['~/Dokumente/Scans', '~/Dokumente/Filed']);
  expect(stderr).toContain('apt install tesseract-ocr');
  expect(readFileSync(config.file, 'utf8')).toContain('# ocr: true');
  expect(await intray(['check'], { env })).toMatchObject({
    code: 0,
    stderr: expect.not.stringMatching(/tesseract/i),
  });
});
