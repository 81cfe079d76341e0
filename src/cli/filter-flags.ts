import { instantOf } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import type { FilterOptions } from '../streams/filter.js';
import type { Arguments } from './arguments.js';
import type { Flag } from './command.js';
import { LIMIT_FLAG } from './flags.js';

/** The tests of atom-filter, which a list of subscriptions takes too. */
export const TEST_FLAGS: Flag[] = [
  { name: 'since', value: 'TIME', repeatable: true, help: 'keep entries dated at or after TIME' },
  { name: 'until', value: 'TIME', repeatable: true, help: 'keep entries dated before TIME' },
  { name: 'id', value: 'ID', repeatable: true, help: 'keep entries with this id, guid or link' },
  {
    name: 'feed',
    value: 'NAME',
    repeatable: true,
    help: 'keep only the feed with this name, in any letter case, or address',
  },
  {
    name: 'category',
    value: 'TERM',
    repeatable: true,
    help: 'keep entries with this term or label, in any letter case',
  },
  {
    name: 'tag',
    value: 'NAME',
    repeatable: true,
    help: 'keep entries from a feed with this tag or folder in the list of subscriptions',
  },
  {
    name: 'author',
    value: 'RE',
    repeatable: true,
    help: "keep entries with a match in an author's name or address",
  },
  { name: 'title', value: 'RE', repeatable: true, help: 'keep entries with a match in the title' },
  {
    name: 'grep',
    value: 'RE',
    repeatable: true,
    help: 'keep entries with a match in the title, summary or content, as plain text',
  },
  { name: 'case-sensitive', isRare: true, help: 'let letter case count in an RE' },
  {
    name: 'where',
    short: 'w',
    value: 'EXPR',
    repeatable: true,
    help: 'keep entries for which a JSONPath ($...) selects something, or a predicate on @ holds',
  },
  { name: 'invert', short: 'v', help: 'keep the entries that fail the tests instead' },
  LIMIT_FLAG,
];

function oldestFirst(dates: string[]): string[] {
  return dates.sort((a, b) => compareText(instantOf(a), instantOf(b)));
}

export function filterOptionsOf(args: Arguments): FilterOptions {
  const flags = args.has('case-sensitive') ? '' : 'i';
  return {
    since: oldestFirst(args.times('since')).at(0),
    until: oldestFirst(args.times('until')).at(-1),
    id: args.all('id'),
    feed: args.all('feed'),
    category: args.all('category'),
    author: args.patterns('author', flags),
    title: args.patterns('title', flags),
    grep: args.patterns('grep', flags),
    where: args.all('where'),
    invert: args.has('invert'),
    limit: args.count('limit'),
    tag: args.all('tag'),
    now: args.now,
  };
}
