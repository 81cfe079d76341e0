import type { Command } from '../command.js';
import { descriptionOf, flagGroupsOf, flagHelp, flagLabel, synopsisOf } from '../help.js';
import { byJob, TOOLKIT, TOOLKIT_HELP, wordFor } from '../toolkit.js';
import { COMMANDS, EXECUTABLES } from './commands.js';

export const RECORDS_PAGE = 'atompipe-records';

const EXIT_STATUSES: [string, string][] = [
  ['0', 'Done. No match and a closed pipe count as done.'],
  ['1', 'Bad input, or a failed read or write.'],
  ['2', 'Wrong usage.'],
  ['3', 'Done, but something was skipped: by --keep-going, or a feed that atom-fetch could not get.'],
  ['4', 'Done, but atom-merge --exit-code found no news.'],
];

/** Text as roff, in such a way that commands can be copied from the page. */
function roff(text: string): string {
  const special: Record<string, string> = {
    '\\': '\\e',
    '-': '\\-',
    "'": '\\(aq',
    '`': '\\(ga',
    '^': '\\(ha',
    '~': '\\(ti',
  };
  const unicode = (character: string): string =>
    `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`;
  return text
    .replace(/[\\'`^~-]|[^\0-\x7F]/gu, (character) => special[character] ?? unicode(character))
    .replace(/^\./gm, '\\&.');
}

const heading = (text: string): string => `.SH "${roff(text.toUpperCase())}"`;
const term = (label: string, text: string): string => `.TP\n\\fB${label}\\fR\n${text}`;
const example = (text: string): string => `.PP\n.RS 4\n.nf\n${roff(text)}\n.fi\n.RE`;

const EXIT_SECTION = [heading('exit status'), ...EXIT_STATUSES.map(([status, text]) => term(status, roff(text)))];

function examplesOf(examples: Command['examples']): string[] {
  return [heading('examples'), ...examples.map(([purpose, line]) => `.PP\n${roff(purpose)}:\n${example(line)}`)];
}

function page(name: string, section: number, summary: string, version: string, body: string[]): string {
  const pages = [...EXECUTABLES.map((executable) => [executable, 1] as const), [RECORDS_PAGE, 5] as const];
  const others = pages
    .filter(([other]) => other !== name)
    .map(([other, number]) => `\\fB${roff(other)}\\fR(${number})`);
  const title = `.TH ${name.toUpperCase()} ${section} "" "atompipe ${version}" "atompipe manual"\n.nh\n.ad l`;
  return `${[title, heading('name'), `${name} \\- ${roff(summary)}`, ...body, heading('see also'), others.join(',\n')].join('\n')}\n`;
}

export function commandPage(command: Command, version: string): string {
  return page(command.name, 1, command.summary, version, [
    heading('synopsis'),
    roff(synopsisOf(command)),
    heading('description'),
    ...descriptionOf(command).map((text) => `.PP\n${roff(text)}`),
    ...Object.entries(command.actions ?? {}).map(([action, text]) => term(action, roff(text))),
    ...flagGroupsOf(command).flatMap(([title, flags]) => [
      heading(title),
      ...flags.map((flag) => term(roff(flagLabel(flag)), roff(flagHelp(flag)))),
    ]),
    ...examplesOf(command.examples),
    ...EXIT_SECTION,
    heading('environment'),
    term('SOURCE_DATE_EPOCH', 'Seconds since 1970 to use as the present time.'),
    term('TMPDIR', 'Where records wait when they do not fit in memory.'),
  ]);
}

export function toolkitPage(version: string): string {
  const { summary, synopsis, description, examples } = TOOLKIT_HELP;
  return page(TOOLKIT, 1, summary, version, [
    heading('synopsis'),
    roff(synopsis),
    heading('description'),
    roff(description),
    ...byJob(COMMANDS).flatMap(([title, commands]) => [
      heading(title),
      ...commands.map(({ name, summary: does }) => term(roff(wordFor(name)), roff(does))),
    ]),
    ...examplesOf(examples),
    ...EXIT_SECTION,
  ]);
}

function inline(markdown: string): string {
  return markdown
    .replace(/\[([^\]`]+)\]\([^)]+\)/g, '$1')
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 === 1 ? `\\fB${roff(part)}\\fR` : roff(part.replaceAll('*', ''))))
    .join('');
}

/** The little Markdown that docs/records.md uses. A table becomes a list of terms. */
function blockAsRoff(block: string): string {
  if (block.startsWith('# ')) return heading('description');
  if (block.startsWith('## ')) return heading(block.slice(3));
  if (block.startsWith('```')) return example(block.split('\n').slice(1, -1).join('\n'));
  if (!block.startsWith('|')) return `.PP\n${inline(block)}`;
  const rows = block
    .split('\n')
    .slice(2)
    .map((row) =>
      row
        .slice(1, -1)
        .split(' | ')
        .map((cell) => inline(cell.trim())),
    );
  return rows.map(([label = '', ...cells]) => term(label, cells.join('; '))).join('\n');
}

export function recordsPage(markdown: string, version: string): [file: string, text: string] {
  const body = markdown.trim().split('\n\n').map(blockAsRoff);
  return [
    `${RECORDS_PAGE}.5`,
    page(RECORDS_PAGE, 5, 'the JSON records that the atompipe tools exchange', version, body),
  ];
}
