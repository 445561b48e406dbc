import { Argument, type Command, type Option } from 'commander';
import { print } from '../output.ts';

/** What may be typed for an argument, or after a flag. */
interface Value {
  choices: readonly string[];
  isPath: boolean;
}

interface Flag {
  names: string[];
  summary: string;
  value?: Value;
}

/** A command, with its arguments as one value. The program itself has the name ''. */
interface Usage extends Value {
  name: string;
  summary: string;
  flags: Flag[];
}

const SHELLS = { bash, zsh, fish };
const PATH_WORD = /file|folder|path|left|right/;

export function define(command: Command): void {
  command
    .addArgument(new Argument('<shell>').choices(Object.keys(SHELLS)))
    .addHelpText(
      'after',
      `
Add one line to the shell's start-up file:
  ~/.bashrc                    source <(intray completion bash)
  ~/.zshrc, after compinit     source <(intray completion zsh)
  ~/.config/fish/config.fish   intray completion fish | source`,
    )
    .action((shell: keyof typeof SHELLS) => {
      const program = command.parent ?? command;
      const commands = program.commands.map(usageOf);
      const top = { ...usageOf(program), name: '', choices: commands.map(({ name }) => name) };
      print(SHELLS[shell](top, commands));
    });
}

function usageOf(command: Command): Usage {
  const help = command.createHelp();
  const options = [...help.visibleOptions(command), ...(command.parent?.options ?? [])];
  return {
    name: command.name(),
    summary: command.description(),
    flags: options.map(flagOf),
    choices: command.registeredArguments.flatMap(({ argChoices = [] }) => argChoices),
    isPath: command.registeredArguments.some((argument) => PATH_WORD.test(argument.name())),
  };
}

function flagOf({ short, long, description, required, argChoices = [], flags }: Option): Flag {
  return {
    names: [short, long].filter((name) => name !== undefined),
    summary: description,
    value: required ? { choices: argChoices, isPath: PATH_WORD.test(flags.replace(/.*</, '')) } : undefined,
  };
}

function bash(top: Usage, commands: Usage[]): string {
  const offer = ({ choices, isPath }: Value): string =>
    isPath ? 'compopt -o default' : `words=${quote(choices.join(' '))}`;
  const cases = [top, ...commands].flatMap((usage) => {
    const { name, flags } = usage;
    return [
      ...flags.flatMap(({ names, value }) =>
        value ? [`${names.map((flag) => `${name},${flag},*`).join('|')}) ${offer(value)} ;;`] : [],
      ),
      `${name},*,-*) words=${quote(flags.flatMap(({ names }) => names).join(' '))} ;;`,
      `${name},*) ${offer(usage)} ;;`,
    ];
  });
  const takingValues = top.flags.flatMap(({ names, value }) => (value ? names : []));
  return `_intray() {
  local at command= words= current=$2 previous=$3
  for ((at = 1; at < COMP_CWORD; at++)); do
    case \${COMP_WORDS[at]} in
      ${[...takingValues, '='].join('|')}) [[ \${COMP_WORDS[at + 1]} == = ]] || ((at++)) ;;
      -*) ;;
      *) command=\${COMP_WORDS[at]}; break ;;
    esac
  done
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD - 2]}
  case $command,$previous,$current in
    ${cases.join('\n    ')}
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -F _intray intray`;
}

function zsh(top: Usage, commands: Usage[]): string {
  const offer = ({ choices, isPath }: Value): string => (isPath ? '_files' : `(${choices.join(' ')})`);
  const flagsOf = ({ flags }: Usage): string =>
    flags
      .flatMap(({ names, summary, value }) =>
        names.map((name) => {
          const help = `[${summary.replace(/[[\]\\]/g, '\\$&')}]`;
          const joint = name.startsWith('--') ? '=' : '+';
          return quote(value ? `*${name}${joint}${help}:value:${offer(value)}` : name + help);
        }),
      )
      .join(' ');
  const cases = commands.map(
    (usage) => `${usage.name}) _arguments ${flagsOf(usage)} ${quote(`*:argument:${offer(usage)}`)} ;;`,
  );
  return `#compdef intray
_intray() {
  local context state state_descr line
  local -A opt_args
  local -a summaries=(${commands.map(({ name, summary }) => quote(`${name}:${summary}`)).join(' ')})
  _arguments ${flagsOf(top)} '1:command:->command' '*::argument:->argument' && return
  [[ $state == command ]] && { _describe command summaries; return }
  case $words[1] in
    ${cases.join('\n    ')}
  esac
}
if [[ $funcstack[1] == _intray ]]; then _intray "$@"; else compdef _intray intray; fi`;
}

function fish(top: Usage, commands: Usage[]): string {
  const text = (words: string): string => `'${words.replace(/['\\]/g, '\\$&')}'`;
  const offer = ({ choices, isPath }: Value): string => (isPath ? '-F' : `-f -a ${text(choices.join(' '))}`);
  const when = (name: string): string => `complete -c intray -n ${text(`__intray_is ${name}`)}`;
  const flagsOf = ({ name, flags }: Usage): string[] =>
    flags.map(({ names, summary, value }) => {
      const spelled = names.map((flag) => flag.replace(/^--?/, (dashes) => (dashes === '-' ? '-s ' : '-l ')));
      return `${when(name)} ${spelled.join(' ')} -d ${text(summary)}${value ? ` -r ${offer(value)}` : ''}`;
    });
  const globals = top.flags.map(
    ({ names, value }) => names.map((name) => name.replace(/^--?/, '')).join('/') + (value ? '=' : ''),
  );
  return [
    'function __intray_is -a command',
    `  argparse -i ${globals.join(' ')} -- (commandline -opc)[2..] 2>/dev/null`,
    '  test "$argv[1]" = "$command"',
    'end',
    'complete -c intray -e',
    ...flagsOf(top),
    ...commands.flatMap((usage) => [
      `${when('')} -f -a ${usage.name} -d ${text(usage.summary)}`,
      `${when(usage.name)} ${offer(usage)}`,
      ...flagsOf(usage),
    ]),
  ].join('\n');
}

function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
