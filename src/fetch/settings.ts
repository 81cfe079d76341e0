import { readFileSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { secondsIn } from '../base/dates/durations.js';
import { AtompipeError, describeFailure, isFaultOfInput, quote, usageError } from '../base/diagnostics.js';
import { textOfFile } from '../base/documents/encoding.js';
import { attempt } from '../base/io/system-error.js';
import { oneLine } from '../model/plain-text.js';
import { pathOfTag, tagOfPath } from '../model/subscribed.js';
import type { FilterOptions } from '../streams/filter.js';
import { headerIn } from './headers.js';
import { shellWords } from './shell-words.js';
import { type Subscription, subscriptionTo } from './subscription.js';

/** What it takes to understand the settings of one list. */
export interface ListContext {
  /** Undefined for a list that is no file. */
  file: string | undefined;
  /** Reads flags as atom-filter does. */
  filterOf(words: string[]): FilterOptions;
}

interface Setting {
  example: string;
  help: string;
  /** Throws an AtompipeError if the value cannot be right. */
  apply(subscription: Subscription, value: string, context: ListContext): void;
}

/** A "#" begins a comment, but not inside a word. */
export const withoutComment = (text: string): string => text.replace(/(^|\s)#.*/s, '').trim();

const isBelow = (folder: string, path: string): boolean => {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
};

/** A list may come from someone else, and must not have any file of the user's sent to a server. */
function headersIn(name: string, list: string | undefined): Record<string, string> {
  if (list === undefined) throw usageError('header-file needs a list that is a file');
  const [folder, path] = [dirname(list), resolve(dirname(list), name)];
  const outside = usageError(`header-file must be in or below the folder of the list, and ${quote(name)} is not`);
  if (!isBelow(folder, path)) throw outside;
  const real = attempt('read', name, () => realpathSync(path));
  if (!isBelow(realpathSync(folder), real)) throw outside;
  const lines = textOfFile(
    attempt('read', name, () => readFileSync(real)),
    name,
  ).split(/\r\n?|\n/);
  const headers = lines.flatMap((line, index) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const header = headerIn(line.trim());
    if (header) return [header];
    throw new AtompipeError('read', 'each line must be a header, as in "Name: value"', { file: name, line: index + 1 });
  });
  return Object.fromEntries(headers);
}

/** The one table of what a list can say of a feed. The manual's comes from it. */
export const SETTINGS: Record<string, Setting> = {
  keep: {
    example: '--category boats',
    help: 'keeps only the entries that pass these tests of `atom-filter`. The line is split as a shell would split it, but nothing is expanded or run. If there are several, an entry must pass all',
    apply(subscription, text, { filterOf }) {
      subscription.filters = [...(subscription.filters ?? []), { text, options: filterOf(shellWords(text)) }];
    },
  },
  'header-file': {
    example: 'token',
    help: "sends the `Name: value` lines of this file to the feed's own origin, and to no other. The file must be in or below the folder of the list",
    apply(subscription, value, { file }) {
      try {
        subscription.headers = { ...subscription.headers, ...headersIn(withoutComment(value), file) };
      } catch (error) {
        // A file that is missing costs this feed alone.
        if (!isFaultOfInput(error)) throw error;
        subscription.fault ??= `its header-file: ${describeFailure(error)}`;
      }
    },
  },
  private: {
    example: 'yes',
    help: 'says that the feed is [private](security.md#private-feeds), or with `no` that it is public, whatever its address looks like',
    apply(subscription, value) {
      const word = withoutComment(value).toLowerCase();
      if (word !== 'yes' && word !== 'no') throw usageError(`private needs yes or no, not ${quote(value)}`);
      subscription.isPrivate = word === 'yes';
    },
  },
  was: {
    example: 'https://old.example/feed',
    help: 'says that the feed had this address before. It stays the same source, so nothing is doubled in an archive or told again',
    apply(subscription, value) {
      const { address, fault } = subscriptionTo(withoutComment(value));
      if (fault) throw usageError('was needs an http or https address');
      subscription.formerAddresses = [...(subscription.formerAddresses ?? []), address];
    },
  },
  every: {
    example: '6h',
    help: 'asks for the feed no more often than this. The units are `s`, `m`, `h`, `d` and `w`',
    apply(subscription, value) {
      subscription.interval = secondsIn(withoutComment(value));
      if (subscription.interval === undefined)
        throw usageError(`every needs a time such as 90m, 6h or 2d, not ${quote(value)}`);
    },
  },
  tag: {
    example: 'boats',
    help: 'gives the feed a tag, as a folder does in OPML. Write a folder within a folder as `hobbies/boats`, and a line for each tag',
    apply(subscription, value) {
      const path = pathOfTag(oneLine(value.replace(/\s#(\s.*)?$/s, '')));
      if (path.length === 0) throw usageError('tag needs a name');
      subscription.tags = [...(subscription.tags ?? []), tagOfPath(path)];
    },
  },
};
