import { instantOf } from '../dates/dates.js';
import { compareText } from '../order.js';
import type { FilterOptions } from '../streams/filter/stage.js';
import type { Arguments } from './arguments.js';
import type { Flag } from './command.js';

/** The tests of atom-filter, which a list of subscriptions takes too. */
export const TEST_FLAGS: Flag[] = [
  { name: 'since', value: 'TIME', repeatable: true, help: 'dated at or after TIME' },
  { name: 'until', value: 'TIME', repeatable: true, help: 'dated before TIME' },
  { name: 'id', value: 'ID', repeatable: true, help: 'with exactly this id or guid' },
  { name: 'category', value: 'TERM', repeatable: true, help: 'with this term or label, in any letter case' },
  {
    name: 'tag',
    value: 'NAME',
    repeatable: true,
    help: 'from a feed with this tag or folder in the list of subscriptions',
  },
  {
    name: 'author',
    value: 'RE',
    repeatable: true,
    help: 'with a match in the name or address of an author that applies',
  },
  { name: 'title', value: 'RE', repeatable: true, help: 'with a match in the title' },
  {
    name: 'grep',
    value: 'RE',
    repeatable: true,
    help: 'with a match in the title, summary or content, as plain text',
  },
  { name: 'case-sensitive', help: 'let letter case count in an RE' },
  {
    name: 'where',
    short: 'w',
    value: 'EXPR',
    repeatable: true,
    help: 'for which a JSONPath ($...) selects something, or a predicate on @ holds',
  },
  { name: 'invert', short: 'v', help: 'keep the entries that fail instead' },
  { name: 'limit', short: 'n', value: 'N', help: 'keep only the first N' },
];

function oldestFirst(dates: string[]): string[] {
  return dates.sort((a, b) => compareText(instantOf(a), instantOf(b)));
}

export function filterOptionsOf(args: Arguments): FilterOptions {
  const flags = args.has('case-sensitive') ? '' : 'i';
  return {
    since: oldestFirst(args.times('since')).at(0),
    until: oldestFirst(args.times('until')).at(-1),
    ids: args.all('id'),
    categories: args.all('category'),
    authors: args.patterns('author', flags),
    titles: args.patterns('title', flags),
    grep: args.patterns('grep', flags),
    where: args.all('where'),
    invert: args.has('invert'),
    limit: args.count('limit'),
    tags: args.all('tag'),
    now: args.now,
  };
}
