import { basename } from 'node:path';
import { oneLine } from '../model/plain-text.js';
import { pathOfTag, tagOfPath } from '../model/subscribed.js';
import { type Subscription, subscriptionTo } from './subscription.js';

// newsboat's `urls` file has tags after each address, where our own list has a name.

const WORD = /#.*|"((?:[^"\\]|\\.)*)"?|(\S+)/g;
const SAVED_SEARCH = /^\s*"?query:/;
/** A `~name`; or a quoted word, among words without the capitals that a name would have. */
const NEWSBOAT_LINE =
  /^[^\s#]\S*(?:[^#]*\s"?~\S|(?:\s+[^\s"#\p{Lu}]+)*\s+"[^"]*"(?:\s+(?:"[^"]*"|[^\s"\p{Lu}]+))*\s*$)/u;

export function isNewsboatList(lines: readonly string[], file: string | undefined): boolean {
  return basename(file ?? '') === 'urls' || lines.some((line) => SAVED_SEARCH.test(line) || NEWSBOAT_LINE.test(line));
}

export function subscriptionInNewsboatLine(line: string): Subscription | undefined {
  const [address, ...words] = Array.from(line.matchAll(WORD)).flatMap(
    ([, quoted, plain]) => quoted?.replace(/\\(.)/g, '$1') ?? plain ?? [],
  );
  if (address === undefined || SAVED_SEARCH.test(line)) return undefined;
  // "!" hides a feed in newsboat's own list.
  const tags = words.filter((word) => !/^[~!]/.test(word)).map((word) => tagOfPath(pathOfTag(oneLine(word))));
  const name = words.find((word) => word.startsWith('~'))?.slice(1);
  return { ...subscriptionTo(address, name), tags: tags.filter(Boolean) };
}
