import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { SourceDocument } from '../config/document.ts';
import { packageFile } from '../text/package.ts';
import { type Data, type Fields, listOf } from './data.ts';

export interface Preset {
  name: string;
  summary: string;
  /** The inbox that `intray init` would write, with its rules in it. */
  inbox: Fields;
}

export function presets(): Preset[] {
  return readdirSync(packageFile('config/presets')).map((file) => {
    const [inbox = {}] = listOf((read(`config/presets/${file}`).data as Fields).inboxes) as Fields[];
    const files = listOf(inbox.rules).map((path) => read(path as string));
    const comment = files[0]?.text.replace(/^# yaml-language.*|^# ?/gm, '').replace(/\s+/g, ' ') ?? '';
    return {
      name: basename(file, '.yaml'),
      summary: /\S.*?\.(?= )/.exec(comment)?.[0] ?? '',
      inbox: { ...inbox, rules: files.flatMap(({ data }) => listOf(data)) },
    };
  });
}

function read(path: string): { text: string; data: Data } {
  const text = readFileSync(packageFile(path), 'utf8');
  return { text, data: new SourceDocument(path, text).data as Data };
}
