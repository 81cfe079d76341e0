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

function wrap(text: string, indent: number): string {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - indent - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.join(`\n${' '.repeat(indent)}`);
}

function row(label: string, text: string): string {
  const start =
    label.length + 4 > FLAG_COLUMN ? `  ${label}\n${' '.repeat(FLAG_COLUMN)}` : `  ${label}`.padEnd(FLAG_COLUMN);
  return start + wrap(text, FLAG_COLUMN);
}

export function helpOf(command: Command): string {
  const { actions, description, flags, examples } = command;
  const sections = [
    `Usage: ${synopsisOf(command)}`,
    ...description.map((paragraph) => wrap(paragraph, 0)),
    ...(actions
      ? [
          `Actions:\n${Object.entries(actions)
            .map(([action, text]) => row(action, text))
            .join('\n')}`,
        ]
      : []),
    `Options:\n${flags.map((flag) => row(flagLabel(flag), flagHelp(flag))).join('\n')}`,
    `Examples:\n${examples.map(([purpose, line]) => `  # ${purpose}\n  ${line}`).join('\n')}`,
  ];
  return `${sections.join('\n\n')}\n`;
}
