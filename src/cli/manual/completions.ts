import type { Command, Flag } from '../command.js';
import { TOOLKIT, wordFor } from '../toolkit.js';

const spellings = ({ name, short }: Flag): string[] => [`--${name}`, ...(short ? [`-${short}`] : [])];
const namesFile = (value: string | undefined): boolean => value === 'FILE' || value === 'DIR';
const singleQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

const bashNameOf = (name: string): string => `_${name.replaceAll('-', '_')}`;
const offer = (words: readonly string[]): string => `COMPREPLY=($(compgen -W "${words.join(' ')}" -- "$word"))`;
const bashHook = (name: string): string => `complete -o default -F ${bashNameOf(name)} ${name}\n`;

export const bashCompletion = (command: Command): string => bashFunction(command) + bashHook(command.name);

/** Where it gives nothing, bash completes file names. */
function bashFunction({ name, flags, actions }: Command): string {
  const valueCases = flags
    .filter(({ value }) => value)
    .map((flag) => {
      const action = flag.choices ? `${offer(flag.choices)}; ` : '';
      const noFiles = namesFile(flag.value) ? '' : 'compopt +o default 2>/dev/null; ';
      return `    ${spellings(flag).join('|')}) ${action}${noFiles}return 0 ;;`;
    });
  return [
    `${bashNameOf(name)}() {`,
    '  local word=$2',
    '  COMPREPLY=()',
    '  case $3 in',
    ...valueCases,
    '  esac',
    `  if [[ $word == -* ]]; then ${offer(flags.map((flag) => `--${flag.name}`))}`,
    ...(actions
      ? [`  elif [[ $3 == ${name} || $3 == */${name} || $3 == ${wordFor(name)} ]]; then ${offer(Object.keys(actions))}`]
      : []),
    '  fi',
    '}\n',
  ].join('\n');
}

export function zshCompletion({ name, flags, actions }: Command): string {
  const specifications = flags.flatMap((flag) => {
    const action = flag.choices ? `(${flag.choices.join(' ')})` : namesFile(flag.value) ? '_files' : ' ';
    const rest = `[${flag.help.replace(/[[\]:]/g, '\\$&')}]${flag.value ? `:${flag.value}:${action}` : ''}`;
    return spellings(flag).map((spelling) => `${flag.repeatable ? '*' : ''}${spelling}${rest}`);
  });
  const all = [
    ...specifications,
    ...(actions ? [`1:action:(${Object.keys(actions).join(' ')})`] : []),
    '*:file:_files',
  ];
  return `#compdef ${name}\n_arguments -s \\\n  ${all.map(singleQuoted).join(' \\\n  ')}\n`;
}

/** What `complete` is given for a command. `isFirst` is the condition that no operand has been typed. */
function fishOptions({ flags, actions = {} }: Command, isFirst: string): string[] {
  return [
    ...Object.entries(actions).map(([action, text]) => `-n ${isFirst} -f -a ${action} -d ${singleQuoted(text)}`),
    ...flags.map(({ name: long, short, value, choices, help }) => {
      const argument = choices ? `-x -a '${choices.join(' ')}'` : namesFile(value) ? '-r' : value && '-x';
      return [`-l ${long}`, short && `-s ${short}`, argument, `-d ${singleQuoted(help)}`].filter(Boolean).join(' ');
    }),
  ];
}

const fishScript = (name: string, lines: string[]): string =>
  lines.map((line) => `complete -c ${name} ${line}\n`).join('');

export const fishCompletion = (command: Command): string =>
  fishScript(command.name, fishOptions(command, '__fish_use_subcommand'));

/** For each shell: the name of a command, and then whatever that command takes. */
export function toolkitCompletions(commands: readonly Command[]): Record<'bash' | 'zsh' | 'fish', string> {
  const words = commands.map(({ name }) => wordFor(name));
  const bash = [
    ...commands.map(bashFunction),
    `${bashNameOf(TOOLKIT)}() {`,
    '  local word=$2',
    `  if ((COMP_CWORD == 1)) || [[ $3 == help ]]; then ${offer(words)}; return; fi`,
    `  case \${COMP_WORDS[1]} in`,
    ...commands.map(({ name }) => `    ${wordFor(name)}) ${bashNameOf(name)} "$@" ;;`),
    '  esac',
    '}',
    bashHook(TOOLKIT),
  ];
  const zsh = [
    `#compdef ${TOOLKIT}`,
    'if ((CURRENT == 2)) || [[ $words[2] == help ]]; then',
    `  local -a names=(${commands.map(({ name, summary }) => singleQuoted(`${wordFor(name)}:${summary}`)).join(' ')})`,
    '  _describe command names',
    'else',
    '  shift words',
    '  ((CURRENT--))',
    '  case $words[1] in',
    ...commands.map(({ name }) => `    ${wordFor(name)}) _${name} ;;`),
    '  esac',
    'fi\n',
  ];
  const fish = commands.flatMap((command) => [
    `-n __fish_use_subcommand -f -a ${wordFor(command.name)} -d ${singleQuoted(command.summary)}`,
    ...fishOptions(command, "'test (count (commandline -opc)) = 2'").map(
      (options) => `-n '__fish_seen_subcommand_from ${wordFor(command.name)}' ${options}`,
    ),
  ]);
  return { bash: bash.join('\n'), zsh: zsh.join('\n'), fish: fishScript(TOOLKIT, fish) };
}
