import type { Command, Flag } from '../cli/command.js';

const spellings = ({ name, short }: Flag): string[] => [`--${name}`, ...(short ? [`-${short}`] : [])];
const namesFile = (value: string | undefined): boolean => value === 'FILE' || value === 'DIR';
const singleQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Where it gives nothing, bash completes file names. */
export function bashCompletion({ name, flags, actions }: Command): string {
  const functionName = `_${name.replaceAll('-', '_')}`;
  const offer = (words: readonly string[]): string => `COMPREPLY=($(compgen -W "${words.join(' ')}" -- "$word"))`;
  const valueCases = flags
    .filter(({ value }) => value)
    .map((flag) => {
      const action = flag.choices ? `${offer(flag.choices)}; ` : '';
      const noFiles = namesFile(flag.value) ? '' : 'compopt +o default 2>/dev/null; ';
      return `    ${spellings(flag).join('|')}) ${action}${noFiles}return 0 ;;`;
    });
  return [
    `${functionName}() {`,
    '  local word=$2',
    '  COMPREPLY=()',
    '  case $3 in',
    ...valueCases,
    '  esac',
    `  if [[ $word == -* ]]; then ${offer(flags.map((flag) => `--${flag.name}`))}`,
    ...(actions ? [`  elif ((COMP_CWORD == 1)); then ${offer(Object.keys(actions))}`] : []),
    '  fi',
    '}',
    `complete -o default -F ${functionName} ${name}\n`,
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

export function fishCompletion({ name, flags, actions = {} }: Command): string {
  const lines = [
    ...Object.entries(actions).map(
      ([action, text]) => `-n __fish_use_subcommand -f -a ${action} -d ${singleQuoted(text)}`,
    ),
    ...flags.map(({ name: long, short, value, choices, help }) => {
      const argument = choices ? `-x -a '${choices.join(' ')}'` : namesFile(value) ? '-r' : value && '-x';
      return [`-l ${long}`, short && `-s ${short}`, argument, `-d ${singleQuoted(help)}`].filter(Boolean).join(' ');
    }),
  ];
  return lines.map((line) => `complete -c ${name} ${line}\n`).join('');
}
