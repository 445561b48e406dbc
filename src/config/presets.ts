import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { ocrProblems } from '../facts/programs.ts';
import { packageFile } from '../text/package.ts';

export const PRESETS = ['downloads', 'documents', 'import', 'photos'];

const USER_FOLDERS: Record<string, string> = {
  Downloads: 'DOWNLOAD',
  Documents: 'DOCUMENTS',
  Pictures: 'PICTURES',
};

export interface PresetTexts {
  config: string;
  rules: string;
  /** How the configuration names the file of its rules. */
  rulesFile: string;
  /** Why OCR is switched off, where the preset would have it. */
  lacking: string[];
}

/** A preset, made to fit this user and this machine. */
export function presetTexts(name: string): PresetTexts {
  let config = withUserFolders(packaged(`config/presets/${name}.yaml`), process.env);
  const lacking = config.includes('ocr: true') ? ocrProblems(['eng']) : [];
  if (lacking.length > 0) config = config.replace('ocr: true', '# ocr: true');
  const rulesFile = /rules\/\w+\.yaml/.exec(config)?.[0] ?? '';
  // The editor's schema lies beside the configuration here, and in config/ in the package.
  const rules = packaged(rulesFile)
    .replace('$schema=../config/', '$schema=../')
    // Rule files that include a shipped one must keep their meaning, so only this copy does more.
    .replace("move: '{{ category }}'", "move: { to: '{{ category }}', on_conflict: deduplicate }")
    .replaceAll('category: Documents', 'category: [Documents, Images]');
  return { config, rules, rulesFile, lacking };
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
