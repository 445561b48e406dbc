import { basename } from 'node:path';
import type { Step } from '../../actions/action.ts';
import { withoutTags } from '../../templates/paths.ts';

const TAKES_IT_AWAY = ['move', 'rename', 'trash', 'delete'];
const KEEPS_ITS_KIND = ['move', 'copy', 'rename', 'link'];
const DATE_FORMAT = /\|\s*(?:to_)?date:\s*(['"])(.*?)\1/g;
const HOUR = '%-?[HIkl]';
// These put in a script's variables themselves.
const INTERPRETER = /^(?:(?:a|ba|da|k|z|c|tc|fi|s|pw)?sh|node|perl|php|ruby|python[\d.]*)$/;

type Slip = string | false | undefined;

export function stepSlips(steps: readonly Step[], takesFolders: boolean): Slip[] {
  return steps.flatMap((step, index) => {
    const leaves = steps.slice(index + 1).find(({ action }) => TAKES_IT_AWAY.includes(action));
    const sources = step.templates.flatMap((template) => template?.source ?? []);
    return [
      step.makesSymlink &&
        leaves &&
        `the link will lead nowhere after "${leaves.action}". Make it last, or add "hard: true"`,
      /\{\{\s*name\s*\}\}$/.test(step.destination?.below?.source ?? '') &&
        `a destination is always a folder, so each file gets a folder of its own name. Leave {{ name }} out, or name the file with "as"`,
      !takesFolders && dropsExtension(step) && `the new name has no extension. End it with .{{ ext }}`,
      ...sources.map((source) => extensionSlip(source, source === step.newName?.source)),
      ...sources.flatMap(formatSlips),
      step.action === 'run' ? variableSlip([step.program ?? '', ...sources]) : bareCodeSlip(step, sources),
    ];
  });
}

function dropsExtension({ action, newName }: Step): boolean {
  if (!newName || !KEEPS_ITS_KIND.includes(action)) return false;
  return (
    !/\.\w+$/.test(newName.source) && !newName.roots.some((root) => ['name', 'ext', 'match'].includes(root))
  );
}

function extensionSlip(source: string, isName: boolean): Slip {
  // Filters that only change the case make no difference here.
  const plain = source.replace(/\{\{-?\s*(name|stem|ext)\s*(?:\|\s*(?:down|up)case\s*)?-?\}\}/g, '<$1>');
  if ((isName ? /<name>.*\.<ext>/ : /<name>\.<ext>/).test(plain))
    return '{{ name }} ends with the extension already, so this gives "a.pdf.pdf". Write {{ stem }}.{{ ext }}';
  const lacksDot =
    plain.includes('<stem><ext>') || (isName && /[^.]<ext>$/.test(plain) && !/\{%|\.['"]/.test(plain));
  return lacksDot && '{{ ext }} comes without its dot, so this gives "reportpdf". Write .{{ ext }}';
}

function formatSlips(source: string): Slip[] {
  return Array.from(source.matchAll(DATE_FORMAT), ([, , format = '']) => {
    if (format && !format.includes('%'))
      return `the date format "${format}" has no %, so it is printed as it stands. Write such as '%Y-%m-%d'`;
    const withoutTimes = format.replace(new RegExp(`%%|${HOUR}[^%]*%-?M|%-?M[^%]*%S`, 'g'), '');
    const hasHourElsewhere = format === '%M' && new RegExp(HOUR).test(source);
    if (/%-?M/.test(withoutTimes) && !hasHourElsewhere)
      return `in "${format}", %M is the minute. For the month, write %m`;
    return (
      new RegExp(`${HOUR}[:.]?%m`).test(format) &&
      `in "${format}", %m after the hour is the month. For the minute, write %M`
    );
  });
}

function bareCodeSlip({ action, destination }: Step, sources: string[]): Slip {
  // In an address, % starts an escape.
  if (action === 'webhook') return undefined;
  const written = [destination?.base('/') ?? '', ...sources].map(withoutTags).join('\n');
  const code = /(?<!\d)%(?:Y|[ymdBbF](?![\p{L}\d]))(?:[-_./ ]?%[YymdBb])*/u.exec(written)?.[0];
  return code && `outside a date filter, ${code} is plain text. Write {{ date | date: '${code}' }}`;
}

function variableSlip(words: string[]): Slip {
  const interpreter = words.findIndex((word) => INTERPRETER.test(basename(word)));
  const flag = words.findIndex((word, index) => index > interpreter && /^-[a-z]*[cer][a-z]*$/.test(word));
  const script =
    interpreter === -1 || flag === -1
      ? -1
      : words.findIndex((word, index) => index > flag && !word.startsWith('-'));
  const variable = words
    .filter((_, index) => index > 0 && index !== script && basename(words[0] ?? '') !== 'ssh')
    .map((word) => /\$\{[A-Za-z_]\w*\}|\$(?:HOME|INTRAY_\w+)\b/.exec(word)?.[0])
    .find(Boolean);
  return (
    variable &&
    `no shell reads the arguments of "run", so the program gets ${variable} as it stands. Write the value out, or use a shell: [sh, -c, 'program "${variable}"']`
  );
}
