import { mkdirSync } from 'node:fs';
import { secondsOf } from '../../base/dates/dates.js';
import { secondsIn } from '../../base/dates/durations.js';
import { AtompipeError, createReporter, quote, usageError, type Warn } from '../../base/diagnostics.js';
import { Destination } from '../../base/io/destination.js';
import { displayName, statOf } from '../../base/io/input.js';
import { standardOutput } from '../../base/io/output.js';
import { sweep } from '../../base/io/side-files.js';
import { attempt } from '../../base/io/system-error.js';
import { release } from '../../base/lazy-for-commands.cjs';
import { MIB } from '../../base/limits.js';
import { lacksAddressSpace, runAgainWithLessAddressSpace } from '../../fetch/address-space.js';
import { Client } from '../../fetch/client.js';
import { MOST_PAGES_ASKED } from '../../fetch/confirm.js';
import { headerIn } from '../../fetch/headers.js';
import { readList } from '../../fetch/lists.js';
import { Privacy } from '../../fetch/privacy.js';
import type { Tally } from '../../fetch/run.js';
import { fetchAll, fetchTo, type RunOptions } from '../../fetch/run.js';
import { readStates, statePathIn } from '../../fetch/state.js';
import { statusLine, statusOf } from '../../fetch/status.js';
import { distinct, type Subscription, subscriptionTo } from '../../fetch/subscription.js';
import { readWhole } from '../../formats/reading/files.js';
import { type FilterOptions, FilterStage } from '../../streams/filter.js';
import type { Arguments } from '../arguments.js';
import { type Command, EXIT, type ExitStatus, statusAfter } from '../command.js';
import { filterOptionsOf, TEST_FLAGS } from '../filter-flags.js';
import { DIR_FLAG, HELP_FLAGS, QUIET_FLAG, VERBOSE_FLAG } from '../flags.js';
import type { Messages } from '../messages.js';
import { parseFlags } from '../parse-flags.js';

function positive(args: Arguments, name: string, usual: number): number {
  const text = args.text(name) ?? String(usual);
  const value = (name === 'timeout' && secondsIn(text)) || Number(text);
  const isAllowed = value > 0 && value <= 1e6 && (name === 'timeout' || Number.isInteger(value));
  if (!isAllowed)
    throw usageError(`--${name} must be a number from 1 to a million, not ${quote(args.text(name) ?? '')}`);
  return value;
}

function headerOfFlag(line: string, fault: string): [string, string] {
  const header = headerIn(line);
  // It may be a secret, so it is not quoted.
  if (!header) throw usageError(fault);
  return header;
}

function filterOf(words: string[]): FilterOptions {
  const args = parseFlags(words, TEST_FLAGS);
  if (args.operands.length > 0)
    throw usageError(
      `keep takes the tests of atom-filter, and ${quote(args.operands[0] ?? '')} is none; quote a value that has spaces`,
    );
  const options = filterOptionsOf(args);
  // A mistake in an expression must show now.
  new FilterStage(options).close();
  return options;
}

async function subscriptionsOf(args: Arguments, messages: Messages, onConflict: () => void): Promise<Subscription[]> {
  let all = args.operands.map((address) => subscriptionTo(address));
  for (const list of args.all('list') ?? []) {
    const file = displayName(list);
    const bytes = await readWhole(list, 16 * MIB, 'this is over the limit of 16 MiB for a list of feeds', messages);
    const inFile =
      (warn: Warn): Warn =>
      (warning) =>
        warn({ ...warning, file });
    const listed = await readList(bytes, createReporter(inFile(messages.warn), false, inFile(messages.mention)), {
      file: statOf(list)?.isFile() && list !== '-' ? list : undefined,
      filterOf,
    }).catch((error) => {
      throw error instanceof AtompipeError ? Object.assign(error, { file }) : error;
    });
    // With --remove-unlisted, a list that has gone wrong would remove every copy.
    if (listed.every(({ fault }) => fault))
      throw new AtompipeError('empty', 'the list has no http or https address', { file });
    all = all.concat(listed);
  }
  const addresses = new Set(all.map(({ address }) => address));
  for (const subscription of all) {
    const listedToo = subscription.formerAddresses?.find((former) => addresses.has(former));
    const privacy = listedToo && new Privacy(subscription, {});
    if (privacy)
      throw new AtompipeError('setting', `it was ${privacy.shown(listedToo)}, but that is listed as a feed too`, {
        file: privacy.shown(),
      });
  }
  return distinct(all, (address) => {
    const file = new Privacy(all.find((each) => each.address === address) ?? { address }, {}).shown();
    const message =
      'it is listed twice, with other credentials or filters, and only the first counts; to have both, end one address in #NAME';
    messages.fail(new AtompipeError('listed-twice', message, { file }));
    onConflict();
  });
}

async function showStatus(
  folder: string,
  listed: readonly Subscription[],
  args: Arguments,
  messages: Messages,
): Promise<ExitStatus> {
  if (!statOf(folder)) throw new AtompipeError('read', 'cannot read: no such directory', { file: folder });
  const states = readStates(folder, messages.warn);
  const subscriptions = listed.length > 0 ? listed : Array.from(states.keys(), (address) => ({ address }));
  const output = standardOutput();
  for (const subscription of subscriptions) {
    const status = await statusOf(subscription, folder, states.get(subscription.address));
    output.write(`${args.text('to') === 'json' ? JSON.stringify(status) : statusLine(status)}\n`);
  }
  output.commit();
  return EXIT.done;
}

async function fetchInto(
  listed: Subscription[],
  client: Client,
  options: RunOptions,
  messages: Messages,
): Promise<Tally> {
  const { folder } = options;
  attempt('write', folder, () => mkdirSync(folder, { recursive: true }));
  const guard = new Destination(statePathIn(folder), messages);
  try {
    await guard.lock();
    sweep(folder);
    return await fetchAll(listed, client, options, messages);
  } finally {
    guard.close();
  }
}

export const command: Command = {
  name: 'atom-fetch',
  job: 'keep',
  summary: 'download feeds, to a pipe or to a folder of copies',
  operands: '[--dir DIR] [--list FILE] [URL...]',
  description: [
    'Downloads the feeds in parallel, and writes them as Atom in the order given, each with absolute links and with its origin pinned to its address. With --dir, it keeps the last good copy of each in DIR instead. The exit status is 3 if some feeds failed, and 1 if all did. No other command opens a connection.',
    'With --dir, it asks only for what has changed, waits as long as the server says, remembers permanent redirects, and finds the feed of a web page. Proxies come from http_proxy, https_proxy and no_proxy.',
  ],
  flags: [
    DIR_FLAG,
    {
      name: 'list',
      value: 'FILE',
      repeatable: true,
      help: 'the subscriptions: OPML, or on each line an address and perhaps a name, with settings indented below',
    },
    { name: 'remove-unlisted', help: 'remove the copies of feeds that are not listed' },
    { name: 'all-pages', help: "fetch each feed's older pages too, into its one copy" },
    {
      name: 'confirm-deletions',
      help: 'when a post leaves a feed, ask its site; if the page is gone, give it a tombstone',
    },
    { name: 'jobs', short: 'j', value: 'N', isRare: true, help: 'make at most N requests at once (default: 16)' },
    { name: 'per-host', value: 'N', isRare: true, help: 'make at most N requests at once to one host (default: 2)' },
    {
      name: 'timeout',
      value: 'DURATION',
      isRare: true,
      help: 'give up on a feed whose server takes longer (default: 30s)',
    },
    {
      name: 'max-size',
      value: 'SIZE',
      isRare: true,
      help: 'give up on a feed that is larger after decompression (default: 64M)',
    },
    {
      name: 'grace',
      value: 'DURATION',
      help: 'report and count a feed only once it has been failing this long, such as 2d',
    },
    {
      name: 'force',
      help: 'download in full from the subscribed address, even if the server said to wait, or that the feed is gone',
    },
    { name: 'user-agent', value: 'TEXT', isRare: true, help: 'the User-Agent to send (default: atompipe/VERSION)' },
    {
      name: 'header',
      short: 'H',
      value: 'LINE',
      isRare: true,
      repeatable: true,
      help: 'send "Name: value" to each subscribed origin, and to no other',
    },
    {
      name: 'status',
      help: "fetch nothing; list each feed's state, last success, entry count, address, last error, newest post, and whether it is private",
    },
    {
      name: 'to',
      value: 'FORMAT',
      isRare: true,
      choices: ['text', 'json'],
      help: 'what to write for --status (default: text)',
    },
    QUIET_FLAG,
    VERBOSE_FLAG,
    ...HELP_FLAGS,
  ],
  examples: [
    ['Merge two addresses', 'atom-fetch "$one" "$other" | atom-merge'],
    ['Update the copies from cron', 'atom-fetch --dir feeds --list subscriptions.opml --grace 2d'],
    ['Which feeds are failing', `atom-fetch --dir feeds --status --to json | jq -r 'select(.failingSince) | .url'`],
  ],
  async run(args, messages) {
    const folder = args.text('dir');
    if (folder === '') throw usageError('--dir needs a name');
    args.require('dir', 'status', 'remove-unlisted', 'grace', 'confirm-deletions');
    if (!args.has('status') && lacksAddressSpace()) return (await runAgainWithLessAddressSpace()) as ExitStatus;
    if (args.has('to') && !args.has('status')) throw usageError('--to goes with --status; the copies are always Atom');
    args.refuseTogether('status', 'remove-unlisted', 'force');
    const now = (): number =>
      process.env.SOURCE_DATE_EPOCH ? (secondsOf(args.now) ?? 0) : Math.floor(Date.now() / 1000);
    const maxSize = args.size('max-size') ?? 64 * MIB;
    const options = {
      graceEnd: secondsOf(args.times('grace')[0]) ?? Number.POSITIVE_INFINITY,
      removesUnlisted: args.has('remove-unlisted'),
      folder,
      headers: Object.fromEntries(
        (args.all('header') ?? []).map((line) => headerOfFlag(line, '--header must be one line, as in "Name: value"')),
      ),
      allPages: args.has('all-pages'),
      confirming: args.has('confirm-deletions') ? { pages: MOST_PAGES_ASKED } : undefined,
      maxSize,
      force: args.has('force'),
      now,
      warn: messages.warn,
    };
    const limits = {
      jobs: positive(args, 'jobs', 16),
      perHost: positive(args, 'per-host', 2),
      timeout: positive(args, 'timeout', 30),
    };
    const agent = `User-Agent: ${args.text('user-agent') ?? `atompipe/${release()} (atom-fetch)`}`;
    const [, userAgent] = headerOfFlag(agent, '--user-agent must be one line of text');
    let conflicts = 0;
    const listed = await subscriptionsOf(args, messages, () => conflicts++);
    if (folder && args.has('status')) return showStatus(folder, listed, args, messages);
    if (listed.length === 0) throw usageError('name a URL, or a --list');

    const client = new Client({
      ...limits,
      maxSize,
      userAgent,
    });
    try {
      const { feeds, failed } =
        folder === undefined
          ? await fetchTo(standardOutput(), listed, client, options, messages)
          : await fetchInto(listed, client, { ...options, folder }, messages);
      return statusAfter(failed + conflicts, feeds + conflicts);
    } finally {
      await client.close();
    }
  },
};
