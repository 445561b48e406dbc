import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { type Command, Option } from 'commander';
import { namedConfig, userConfig } from '../../config/locate.ts';
import { ocrProblems } from '../../facts/programs.ts';
import { Refusal } from '../../text/errors.ts';
import { packageFile } from '../../text/package.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson, showPath } from '../output.ts';

const PRESETS = ['downloads', 'documents', 'import', 'photos'];
const USER_FOLDERS: Record<string, string> = {
  Downloads: 'DOWNLOAD',
  Documents: 'DOCUMENTS',
  Pictures: 'PICTURES',
};
const SCHEMA = 'intray.schema.json';

export function define(command: Command): void {
  command
    .addOption(new Option('--preset <name>', 'what the inbox is for').choices(PRESETS).default('downloads'))
    .action(() => {
      const { preset, config, json } = optionsOf<{ preset: string }>(command);
      const file = namedConfig(config) ?? userConfig(process.env);
      if (existsSync(file))
        throw new Refusal(`${file} exists already, and is left as it is. --config names another place.`);
      let text = withUserFolders(packaged(`config/presets/${preset}.yaml`), process.env);
      const lacking = text.includes('ocr: true') ? ocrProblems(['eng']) : [];
      if (lacking.length > 0) text = text.replace('ocr: true', '# ocr: true');
      const rules = /rules\/\w+\.yaml/.exec(text)?.[0] ?? '';
      const files = [
        // The editor's schema lies beside the configuration here, and in config/ in the package.
        [packaged(rules).replace('$schema=../config/', '$schema=../'), join(dirname(file), rules)],
        [packaged(`config/${SCHEMA}`), join(dirname(file), SCHEMA)],
        [text, file],
      ] as const;
      for (const [content, path] of files) {
        const status = existsSync(path) ? 'kept' : 'wrote';
        mkdirSync(dirname(path), { recursive: true });
        if (status === 'wrote') writeFileSync(path, content, { flag: 'wx' });
        if (json) printJson({ path, status });
        else print(`${status.padEnd(5)}  ${showPath(path)}`);
      }
      for (const cause of lacking)
        complain(`${cause}. To read scans, do that and then uncomment "ocr: true".`, 'yellow');
      const intray = config === undefined ? 'intray' : `intray -c ${showPath(file)}`;
      if (!json)
        print(
          `\nEdit them to taste. Then: "${intray} run --dry-run" shows what would happen, and "${intray} watch" begins.`,
        );
    });
}

function packaged(path: string): string {
  return readFileSync(packageFile(path), 'utf8');
}

/** Puts the desktop's own folders, such as ~/Téléchargements, in place of the English ones. */
function withUserFolders(yaml: string, env: NodeJS.ProcessEnv): string {
  const { XDG_CONFIG_HOME: configHome = '', HOME: home = homedir() } = env;
  const file = join(isAbsolute(configHome) ? configHome : join(home, '.config'), 'user-dirs.dirs');
  const settings = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return yaml.replace(
    /(?<=: )~\/(Downloads|Documents|Pictures)(\S*)/g,
    (usual, name: string, below: string) => {
      const line = new RegExp(`^\\s*XDG_${USER_FOLDERS[name] ?? ''}_DIR="((?:\\\\.|[^"\\\\])*)"`, 'gm');
      const folder = [...settings.matchAll(line)]
        .at(-1)?.[1]
        ?.replace(/^\$(?:HOME|\{HOME\})(?=\/|$)/, '~')
        .replace(/\\(.)/g, '$1')
        .replace(/\/+$/, '');
      // The desktop names the home folder itself for one that is switched off, and that must never become an inbox.
      if (!folder || !/^~?\/./.test(folder) || folder === home.replace(/\/$/, '')) return usual;
      return /^[\p{L}\p{M}\p{N} ~/_.-]+$/u.test(folder) ? folder + below : JSON.stringify(folder + below);
    },
  );
}
