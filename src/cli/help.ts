import type { Command, Flag } from './command.js';

const WIDTH = 80;
const FLAG_COLUMN = 26;

export function synopsisOf({ name, actions, operands = '[FILE...]' }: Command): string {
  return `${name} ${actions ? `${Object.keys(actions).join('|')} ` : ''}[options] ${operands}`;
}

export function flagLabel({ name, short, value, choices }: Flag): string {
  const argument = choices?.join('|') ?? value;
  return `${short ? `-${short}, ` : ''}--${name}${argument ? ` ${argument}` : ''}`;
}

export function flagHelp({ help, repeatable }: Flag): string {
  return repeatable ? `${help} (repeatable)` : help;
}

export function wrap(text: string, indent: number): string {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - indent - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.join(`\n${' '.repeat(indent)}`);
}

export function row(label: string, text: string): string {
  const start =
    label.length + 4 > FLAG_COLUMN ? `  ${label}\n${' '.repeat(FLAG_COLUMN)}` : `  ${label}`.padEnd(FLAG_COLUMN);
  return start + wrap(text, FLAG_COLUMN);
}

/** What is true of every command that reads files. */
export function descriptionOf(command: Command): string[] {
  const inputs =
    'A FILE may be a folder, which stands for its files. With no FILE, or with -, it reads standard input.';
  return [...command.description, ...(synopsisOf(command).includes('[FILE...]') ? [inputs] : [])];
}

/** The usual flags, and then the rare ones, each under its heading. */
export function flagGroupsOf({ flags }: Command): [heading: string, flags: Flag[]][] {
  return [
    ['Options', flags.filter(({ isRare }) => !isRare)],
    ['Less common options', flags.filter(({ isRare }) => isRare)],
  ];
}

export function examplesText(examples: Command['examples']): string {
  return `Examples:\n${examples.map(([purpose, line]) => `  # ${purpose}\n  ${line}`).join('\n')}`;
}

export function helpOf(command: Command): string {
  const { actions, examples } = command;
  const sections = [
    `Usage: ${synopsisOf(command)}`,
    ...descriptionOf(command).map((paragraph) => wrap(paragraph, 0)),
    ...(actions
      ? [
          `Actions:\n${Object.entries(actions)
            .map(([action, text]) => row(action, text))
            .join('\n')}`,
        ]
      : []),
    ...flagGroupsOf(command).map(
      ([heading, flags]) => `${heading}:\n${flags.map((flag) => row(flagLabel(flag), flagHelp(flag))).join('\n')}`,
    ),
    examplesText(examples),
  ];
  return `${sections.join('\n\n')}\n`;
}
