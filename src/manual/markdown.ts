import type { Command, Flag } from '../cli/command.js';
import { COMMON_FLAGS } from '../cli/flags.js';
import { flagHelp, flagLabel } from '../cli/help.js';
import { SETTINGS } from '../fetch/settings.js';
import { OUTPUTS } from '../formats/lookup.js';
import { RULE_GROUPS } from '../validate/rules.js';
import { COMMANDS } from './commands.js';

const MARKER = '<!-- What follows is written by `npm run docs`. -->';

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n');
}

function flagTable(flags: readonly Flag[]): string {
  return table(
    ['flag', 'meaning'],
    flags
      .toSorted((a, b) => Number(a.isRare ?? false) - Number(b.isRare ?? false))
      .map((flag) => [`\`${flagLabel(flag)}\``, flagHelp(flag)]),
  );
}

function commandSection({ name, description, actions, flags, examples }: Command): string[] {
  const lacking = COMMON_FLAGS.filter((common) => !flags.some((flag) => flag.name === common.name));
  return [
    `## ${name}`,
    ...description,
    ...(actions
      ? [
          table(
            ['action', 'meaning'],
            Object.entries(actions).map(([action, text]) => [`\`${action}\``, text]),
          ),
        ]
      : []),
    flagTable(flags.filter((flag) => !COMMON_FLAGS.includes(flag))),
    ...(lacking.length > 0 ? [`It takes no ${lacking.map((flag) => `\`--${flag.name}\``).join(', ')}.`] : []),
    `\`\`\`sh\n${examples.map(([purpose, line]) => `# ${purpose}\n${line}`).join('\n')}\n\`\`\``,
  ];
}

function ruleSections(): string[] {
  return Object.entries(RULE_GROUPS).flatMap(([group, rules]) => [
    `## ${group}`,
    table(
      ['rule', 'severity', 'section', 'what must or should hold'],
      Object.values(rules).map(({ name, severity, section, demands }) => [`\`${name}\``, severity, section, demands]),
    ),
  ]);
}

/** The pages of docs/ whose second half comes from the code. */
export const GENERATED_PAGES: Record<string, () => string[]> = {
  'docs/commands.md': () => [
    '## Common flags',
    flagTable(COMMON_FLAGS),
    '## Output formats',
    table(
      ['`--to`', 'writes'],
      OUTPUTS.map(({ name, summary }) => [`\`${name}\``, summary]),
    ),
    ...COMMANDS.flatMap(commandSection),
  ],
  'docs/subscriptions.md': () => [
    table(
      ['setting', 'what it does'],
      Object.entries(SETTINGS).map(([name, { example, help }]) => [`\`${name}: ${example}\``, `It ${help}.`]),
    ),
  ],
  'docs/validation.md': ruleSections,
};

export function withGeneratedPart(page: string, blocks: string[]): string {
  return `${page.split(MARKER)[0]}${[MARKER, ...blocks].join('\n\n')}\n`;
}
