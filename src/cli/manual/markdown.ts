import { RULE_GROUPS } from '../../check/validate/rules.js';
import { SETTINGS } from '../../fetch/settings.js';
import { OUTPUTS } from '../../formats/lookup.js';
import type { Command, Flag } from '../command.js';
import { COMMON_FLAGS, METADATA_FLAGS, TIME_HELP } from '../flags.js';
import { flagHelp, flagLabel } from '../help.js';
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

const REPEATED = COMMANDS.flatMap(({ flags }) => flags).filter(
  (flag, index, all) => !COMMON_FLAGS.includes(flag) && all.indexOf(flag) < index,
);
/** The flags that are explained once, ahead of the commands that take them. */
const SHARED_FLAGS = [...new Set([...METADATA_FLAGS, ...REPEATED])];

function commandSection({ name, description, actions, flags }: Command): string[] {
  const own = flags.filter((flag) => !COMMON_FLAGS.includes(flag) && !SHARED_FLAGS.includes(flag));
  const shared = flags.filter((flag) => SHARED_FLAGS.includes(flag));
  const named = (some: readonly Flag[]): string => some.map((flag) => `\`--${flag.name}\``).join(', ');
  const lacking = COMMON_FLAGS.filter((common) => !flags.some((flag) => flag.name === common.name));
  return [
    `## ${name}`,
    // The other paragraphs repeat, for a terminal, what the manual's other pages say.
    ...description.slice(0, 1),
    ...(actions
      ? [
          table(
            ['action', 'meaning'],
            Object.entries(actions).map(([action, text]) => [`\`${action}\``, text]),
          ),
        ]
      : []),
    ...(own.length > 0 ? [flagTable(own)] : []),
    ...(shared.length > 0 ? [`Of the [shared flags](#shared-flags), it takes ${named(shared)}.`] : []),
    ...(lacking.length > 0 ? [`It takes no ${named(lacking)}.`] : []),
  ];
}

function ruleSections(): string[] {
  return Object.entries(RULE_GROUPS).flatMap(([group, rules]) => [
    `## ${group}`,
    Object.values(rules)
      .map(({ name, severity, section, demands }) => `- \`${name}\` (${severity}, ${section}): ${demands}`)
      .join('\n'),
  ]);
}

/** The pages of docs/ whose second half comes from the code. */
export const GENERATED_PAGES: Record<string, () => string[]> = {
  'docs/commands.md': () => [
    '## Common flags',
    'Every command takes these, unless its section says otherwise.',
    flagTable(COMMON_FLAGS),
    '## Shared flags',
    flagTable(SHARED_FLAGS),
    TIME_HELP,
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
