import { DEDUPE_KEYS } from '../decide/duplicates.js';
import { FEED_OUTPUTS } from '../formats/lookup.js';
import type { Flag } from './command.js';

export const HELP_FLAGS: Flag[] = [
  { name: 'help', short: 'h', help: 'show this help' },
  { name: 'version', isRare: true, help: 'show the version' },
];

export const OUTPUT_FLAG: Flag = {
  name: 'output',
  short: 'o',
  value: 'FILE',
  help: 'write FILE atomically; after a failure it is as it was',
};
export const QUIET_FLAG: Flag = { name: 'quiet', short: 'q', help: 'print no warnings' };

export const VERBOSE_FLAG: Flag = {
  name: 'verbose',
  isRare: true,
  help: 'say why an update deletes, keeps or renames a post, and warn of harmless repairs',
};
export const DIR_FLAG: Flag = { name: 'dir', value: 'DIR', help: 'the folder to write to; it need not exist' };
export const DELETED_TO_FLAG: Flag = {
  name: 'deleted-to',
  value: 'FILE',
  isRare: true,
  help: 'keep removed posts and replaced texts in FILE for good, and not for 90 days in .NAME.deleted; /dev/null keeps none',
};
export const DRY_RUN_FLAG: Flag = { name: 'dry-run', help: 'change nothing, and list what would change' };

export const DECODING_FLAGS: Flag[] = [
  {
    name: 'encoding',
    value: 'NAME',
    isRare: true,
    help: 'read the input in this encoding, unless it has a byte-order mark',
  },
  {
    name: 'max-record-size',
    value: 'SIZE',
    isRare: true,
    help: 'refuse a larger record: a number, or one with K, M or G (default: 64M)',
  },
];

export const COMMON_FLAGS: Flag[] = [
  OUTPUT_FLAG,
  { name: 'base', value: 'URL', help: 'resolve relative links against the URL that the input came from' },
  ...DECODING_FLAGS,
  { name: 'strict', isRare: true, help: 'fail on anything that would be repaired' },
  { name: 'keep-going', short: 'k', help: 'report an input that fails, go on to the next, and exit 3' },
  QUIET_FLAG,
  VERBOSE_FLAG,
  ...HELP_FLAGS,
];

/** For the commands that read a feed and write one. */
export const REWRITING_FLAGS: Flag[] = [
  {
    name: 'to',
    value: 'FORMAT',
    choices: FEED_OUTPUTS,
    help: 'what to write (default: as the file of -o suggests; else json if the first input is records, else atom)',
  },
  { name: 'in-place', help: 'rewrite each FILE, atomically and under a lock' },
  DELETED_TO_FLAG,
  ...COMMON_FLAGS,
];

export const METADATA_FLAGS: Flag[] = [
  { name: 'id', value: 'IRI', isRare: true, help: "set the feed's id" },
  { name: 'title', value: 'TEXT', help: "set the feed's title" },
  { name: 'subtitle', value: 'TEXT', isRare: true, help: "set the feed's subtitle" },
  { name: 'author', value: 'NAME', help: "set the feed's author" },
  { name: 'link', value: 'URL', help: "set the feed's link to its web page" },
  { name: 'self', value: 'URL', help: "set the feed's link to itself" },
];

export const TEMPLATE_FLAGS: Flag[] = [
  { name: 'templates', value: 'DIR', help: 'use the templates and style.css in DIR in place of the built-in ones' },
  { name: 'var', value: 'NAME=VALUE', isRare: true, repeatable: true, help: 'give templates a value, as vars.NAME' },
];

export const TIME_ZONE_FLAG: Flag = {
  name: 'time-zone',
  value: 'ZONE',
  help: 'show times, days and months in this zone, such as Europe/Oslo (default: UTC)',
};

export const TOMBSTONE_FLAGS: Flag[] = [
  { name: 'drop-tombstones', isRare: true, help: 'write no tombstones; a stale copy can then bring an entry back' },
  { name: 'expire', value: 'TIME', help: 'drop tombstones older than TIME, after applying them' },
  { name: 'any-source', isRare: true, help: "let a tombstone delete another feed's entries" },
];

export const COMPLETE_FLAG: Flag = {
  name: 'complete',
  help: 'take the feed for complete, so that any entry that it lacks is deleted',
};

/** A switch that an archive remembers, and the one that turns it off again. */
export function rememberedFlags(name: string, help: string, isRare = true): Flag[] {
  return [
    { name, help, isRare },
    { name: `no-${name}`, isRare: true, help: `make an archive forget --${name}` },
  ];
}

export const EXACT_IDS_FLAGS = rememberedFlags(
  'exact-ids',
  'let ids alone say which entries are the same, as RFC 4287 does',
);

export const DEDUPE_FLAG: Flag = {
  name: 'dedupe',
  value: 'KEY',
  choices: DEDUPE_KEYS,
  repeatable: true,
  help: 'count entries as one if they have the same link, or the same feed, title and date',
};

export const LIMIT_FLAG: Flag = { name: 'limit', short: 'n', value: 'N', help: 'keep only the first N entries' };

export const TIME_HELP =
  'A TIME is an RFC 3339 instant, a date, today or yesterday (all three midnight UTC), now, or an age such as 90m, 12h, 7d, 4w, 3mo or 1y.';

export const PER_SOURCE_HELP = 'keep equal ids from different feeds apart';
