import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Command, Option } from 'commander';
import { namedConfig, userConfig } from '../../config/locate.ts';
import { PRESETS, presetTexts } from '../../config/presets.ts';
import { Refusal } from '../../text/errors.ts';
import { packageFile } from '../../text/package.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson, showPath } from '../output.ts';

const SCHEMA = 'intray.schema.json';

export function define(command: Command): void {
  command
    .addOption(new Option('--preset <name>', 'what the inbox is for').choices(PRESETS).default('downloads'))
    .action(() => {
      const { preset, config, json } = optionsOf<{ preset: string }>(command);
      const file = namedConfig(config) ?? userConfig(process.env);
      if (existsSync(file))
        throw new Refusal(`${file} exists already, and is left as it is. --config names another place.`);
      const { config: text, rules, rulesFile, lacking } = presetTexts(preset);
      const files = [
        [rules, join(dirname(file), rulesFile)],
        [readFileSync(packageFile(`config/${SCHEMA}`)), join(dirname(file), SCHEMA)],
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
