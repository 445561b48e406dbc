import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Command, Option } from 'commander';
import { namedConfig, userConfig } from '../../config/locate.ts';
import { Refusal } from '../../text/errors.ts';
import { packageFile } from '../../text/package.ts';
import { optionsOf } from '../options.ts';
import { print, printJson, showPath } from '../output.ts';

const PRESETS = ['downloads', 'import', 'photos'];
const SCHEMA = 'intray.schema.json';

export function define(command: Command): void {
  command
    .addOption(new Option('--preset <name>', 'what the inbox is for').choices(PRESETS).default('downloads'))
    .action(() => {
      const { preset, config, json } = optionsOf<{ preset: string }>(command);
      const file = namedConfig(config) ?? userConfig(process.env);
      if (existsSync(file))
        throw new Refusal(`${file} exists already, and is left as it is. --config names another place.`);
      const rules = `rules/${preset}.yaml`;
      const files = [
        [packageFile(rules), join(dirname(file), rules)],
        [packageFile(`config/${SCHEMA}`), join(dirname(file), SCHEMA)],
        [packageFile(`config/presets/${preset}.yaml`), file],
      ] as const;
      for (const [source, path] of files) {
        const status = existsSync(path) ? 'kept' : 'wrote';
        mkdirSync(dirname(path), { recursive: true });
        // The editor's schema lies beside the configuration here, and in config/ in the package.
        if (status === 'wrote')
          writeFileSync(path, readFileSync(source, 'utf8').replace('$schema=../config/', '$schema=../'), {
            flag: 'wx',
          });
        if (json) printJson({ path, status });
        else print(`${status.padEnd(5)}  ${showPath(path)}`);
      }
      const intray = config === undefined ? 'intray' : `intray -c ${showPath(file)}`;
      if (!json)
        print(
          `\nEdit them to taste. Then: "${intray} run --dry-run" shows what would happen, and "${intray} watch" begins.`,
        );
    });
}
