import { dirname, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { usageError } from '../../base/diagnostics.js';
import { textOfFile } from '../../base/documents/encoding.js';
import { MIB } from '../../base/limits.js';
import { COLUMN_NAMES, columnsIn } from '../../formats/columns.js';
import type { WriteOptions } from '../../formats/format.js';
import { pageTemplate } from '../../formats/html/template.js';
import { OUTPUT_FORMATS } from '../../formats/lookup.js';
import { addressesOf } from '../../formats/mail/addresses.js';
import { readWhole } from '../../formats/reading/files.js';
import { checkTimeZone } from '../../formats/views.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS, DELETED_TO_FLAG, METADATA_FLAGS, TEMPLATE_FLAGS, TIME_ZONE_FLAG } from '../flags.js';
import type { Messages } from '../messages.js';
import { type Job, runJob } from '../run.js';
import { isTerminal } from '../terminal.js';

function terminalOf(args: Arguments): WriteOptions['terminal'] {
  if ((args.text('output') ?? '-') !== '-' || !isTerminal(1)) return undefined;
  const { NO_COLOR, TERM, COLUMNS } = process.env;
  return { columns: process.stdout.columns || Number(COLUMNS) || 80, colour: !NO_COLOR && TERM !== 'dumb' };
}

async function templateOf(args: Arguments, messages: Messages): Promise<WriteOptions['template']> {
  const file = args.text('template');
  if (file === undefined) return undefined;
  return {
    text: textOfFile(await readWhole(file, 4 * MIB, 'this is too large to be a template', messages), file),
    file,
  };
}

/** A feed that is published beside its page can be linked to by its name. */
function feedFileOf(inputs: readonly string[], output = '-'): string | undefined {
  const [input = '-'] = inputs;
  const path = relative(dirname(output), input);
  const isBeside = inputs.length === 1 && input !== '-' && !path.startsWith('..');
  return isBeside ? path.split('/').map(encodeURIComponent).join('/') : undefined;
}

export const command: Command = {
  name: 'atom-format',
  job: 'read',
  summary: 'write feeds for people, or in another format',
  description: [
    'Writes any input as a list of headlines, as a table, as plain text, as a web page, as mail or as a subscription list; or as Atom, RSS, JSON Feed or records. Pages and mail are always sanitised, and no control character of a feed reaches a list or text.',
    'On a terminal, a list is fitted and coloured, unless NO_COLOR is set; elsewhere it has tabs between its fields.',
  ],
  flags: [
    {
      name: 'to',
      value: 'FORMAT',
      choices: OUTPUT_FORMATS,
      help: 'what to write (default: as the file of -o suggests, else list)',
    },
    {
      name: 'fields',
      value: 'NAMES',
      help: `the columns of csv or list, with commas between them: ${COLUMN_NAMES.join(', ')}`,
    },
    { name: 'template', value: 'FILE', help: 'fill this Liquid template, which gets feed, entries and sources' },
    ...TEMPLATE_FLAGS,
    TIME_ZONE_FLAG,
    { name: 'mail-from', value: 'ADDRESS', help: 'the sender of mail (default: atompipe@localhost)' },
    { name: 'mail-to', value: 'ADDRESS', repeatable: true, help: 'a recipient of mail' },
    ...METADATA_FLAGS,
    DELETED_TO_FLAG,
    ...COMMON_FLAGS,
  ],
  examples: [
    ['Headlines', 'curl -fsSL "$url" | atom-format'],
    ['A table', 'atom-format --to csv --fields date,title,url archive.atom -o posts.csv'],
    ["A planet's page", 'atom-format --to html planet.atom -o index.html'],
    [
      'Mail one message',
      'atom-format --to mail --mail-to me@example.org news.atom -o news.eml && sendmail -t < news.eml',
    ],
    ['Publish an archive as RSS', 'atom-format --to rss archive.atom -o feed.rss'],
  ],
  async run(args, messages) {
    const inputs = args.inputs();
    const templateFlag = ['template', 'templates', 'var'].find((flag) => args.has(flag));
    if (templateFlag && (args.text('to') ?? 'html') !== 'html')
      throw usageError(`--${templateFlag} goes with --to html, or with no --to`);
    const template = await templateOf(args, messages);
    const to = args.choice('to', OUTPUT_FORMATS) ?? (templateFlag ? 'html' : undefined);
    const mailFlag = ['mail-from', 'mail-to'].find((flag) => args.has(flag));
    if (mailFlag && to !== 'mail' && to !== 'mbox') throw usageError(`--${mailFlag} goes with --to mail or --to mbox`);
    const fields = args.text('fields');
    if (fields !== undefined && !['csv', 'list', undefined].includes(to))
      throw usageError('--fields goes with --to csv or --to list');
    const options = {
      fields: fields === undefined ? undefined : columnsIn(fields),
      ...args.feedOverrides,
      to,
      template,
      ...args.templateOptions,
      timeZone: args.text('time-zone'),
      mailFrom: args.text('mail-from'),
      mailTo: args.all('mail-to'),
      terminal: terminalOf(args),
      base: args.parseOptions.base,
      now: args.now,
      onWarning: messages.warn,
    };
    const feedFile = feedFileOf(inputs, args.text('output'));
    // A mistake in a template or an address must show before any input is waited for.
    checkTimeZone(options.timeZone);
    if (templateFlag) pageTemplate(options);
    if (mailFlag) addressesOf(options);
    const job: Job = { inputs, to, usualFormat: 'list', streams: true };
    return runJob(job, args, messages, ({ input, reading, hooks, output }) =>
      pipeline(input, parse(reading), serialize(options, { ...hooks, markSuppliedDates: false, feedFile }), output),
    );
  },
};
