import { setTimeout as sleep } from 'node:timers/promises';
import type { SeenFile } from '../archive/seen-file.js';
import { quote } from '../base/diagnostics.js';
import { runProgram } from '../base/io/program.js';
import type { NewsItem } from '../decide/news.js';
import { jsonLine } from '../formats/records/write.js';
import { authorNamesOf, headlineOf } from '../formats/views.js';
import { enclosureOf } from '../model/attachments.js';
import { dateOf } from '../model/derived.js';
import { oneLine } from '../model/plain-text.js';
import type { Entry } from '../model/records.js';
import { EXIT, type ExitStatus } from './command.js';
import type { Messages } from './messages.js';

// How atom-each runs its command.

/** Linux refuses to start a program with a variable of over 128 KiB. */
const MOST_CHARACTERS = 16_384;

export interface Telling {
  commandLine: readonly string[];
  seen: SeenFile | undefined;
  keepGoing: boolean;
  /** In seconds, between two commands. */
  delay: number;
  messages: Messages;
}

type Items = readonly (() => NewsItem)[];

/** An address stays one line, and still leads to the same place. */
const withControlsEncoded = (address = ''): string => address.replace(/[\p{Cc}\u2028\u2029]/gu, encodeURIComponent);

function variablesOf(entry: Entry): Record<string, string> {
  const values = {
    ATOM_ID: withControlsEncoded(entry.id),
    ATOM_TITLE: headlineOf(entry),
    ATOM_URL: withControlsEncoded(entry.url),
    ATOM_AUTHOR: oneLine(authorNamesOf(entry, undefined)),
    ATOM_DATE: dateOf(entry),
    ATOM_FEED: oneLine(entry.source?.title),
    ATOM_ENCLOSURE: withControlsEncoded(enclosureOf(entry)),
  };
  const fitted = (text = ''): string => text.replaceAll('\0', '').slice(0, MOST_CHARACTERS).toWellFormed();
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fitted(value)]));
}

/** Runs the command for some entries, and records them if it succeeds. `what` names them in a message. */
async function succeeds(
  { commandLine, seen, messages }: Telling,
  run: { what: string; variables: Record<string, string>; input: Iterable<string>; recorded: Iterable<Entry> },
): Promise<boolean> {
  const record = seen?.prepare(run.recorded);
  const failure = await runProgram(commandLine, run.variables, run.input);
  if (failure === undefined) record?.();
  else messages.print(`${commandLine[0]} ${failure} for ${run.what}${seen ? '; the next run tries it again' : ''}`);
  return failure === undefined;
}

export async function tellEach(items: Items, telling: Telling): Promise<ExitStatus> {
  let status: ExitStatus = EXIT.done;
  for (const [index, item] of items.entries()) {
    if (index > 0 && telling.delay > 0) await sleep(telling.delay * 1000);
    const { entry, recorded } = item();
    const what = quote(entry.title || entry.id || '');
    if (await succeeds(telling, { what, variables: variablesOf(entry), input: [jsonLine(entry)], recorded })) continue;
    if (!telling.keepGoing) return EXIT.failed;
    status = EXIT.skipped;
  }
  return status;
}

export async function tellAll(items: Items, telling: Telling): Promise<ExitStatus> {
  if (items.length === 0) return EXIT.done;
  function* fromEach<Value>(valuesOf: (item: NewsItem) => Value[]): Iterable<Value> {
    for (const item of items) yield* valuesOf(item());
  }
  const isTold = await succeeds(telling, {
    what: `a batch of ${items.length}`,
    variables: { ATOM_COUNT: String(items.length) },
    input: fromEach(({ entry }) => [jsonLine(entry)]),
    recorded: fromEach(({ recorded }) => recorded),
  });
  return isTold ? EXIT.done : EXIT.failed;
}
