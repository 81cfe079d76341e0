import { AtompipeError, quote, type Reporter, usageError } from '../base/diagnostics.js';
import { textOfFile } from '../base/documents/encoding.js';
import { isGzip } from '../base/documents/gunzip.js';
import { didYouMean, nearMiss } from '../base/nearest.js';
import { getOwn } from '../model/shapes.js';
import { isNewsboatList, subscriptionInNewsboatLine } from './newsboat.js';
import { readOpml } from './opml.js';
import { type ListContext, SETTINGS, withoutComment } from './settings.js';
import { type Subscription, subscriptionTo } from './subscription.js';

const SETTING = /^(\s*)([a-z][\w -]*?)\s*[:=](.*)$/is;

function applySetting(name: string, value: string, subscription: Subscription | undefined, context: ListContext): void {
  const setting = getOwn(SETTINGS, name);
  if (!setting)
    throw usageError(
      `unknown setting ${quote(name)}${didYouMean(nearMiss(name, Object.keys(SETTINGS)), quote) || `; there are: ${Object.keys(SETTINGS).join(', ')}`}`,
    );
  if (!subscription) throw usageError(`${name} needs an address on a line above it`);
  if (withoutComment(value) === '' && name !== 'tag')
    throw usageError(`${name} needs a value, as in "${name}: ${setting.example}"`);
  setting.apply(subscription, value, context);
}

function subscriptionInLine(line: string): Subscription | undefined {
  const [, address, title] = /^(\S+)(.*)/s.exec(withoutComment(line)) ?? [];
  return address === undefined ? undefined : subscriptionTo(address, title);
}

/** A line is an address, perhaps with a name after it; or, indented, a setting for the address above. */
function readLines(text: string, context: ListContext): Subscription[] {
  const subscriptions: Subscription[] = [];
  const lines = text.split(/\r\n?|\n/);
  const subscriptionIn = isNewsboatList(lines, context.file) ? subscriptionInNewsboatLine : subscriptionInLine;
  for (const [index, line] of lines.entries()) {
    const [, indent, written = '', value = ''] = SETTING.exec(line) ?? [];
    const name = written.toLowerCase();
    const isKnown = Object.hasOwn(SETTINGS, name);
    try {
      // An address has no space after its colon.
      if (indent && (isKnown || /^(\s|$)/.test(value))) applySetting(name, value.trim(), subscriptions.at(-1), context);
      // It would otherwise be a bad address, and the feed above would be fetched without it.
      else if (isKnown) throw usageError(`${name} is a setting, and must be indented below its address`);
      else {
        const subscription = subscriptionIn(line);
        if (subscription?.fault) subscription.fault += ` (line ${index + 1} of the list)`;
        if (subscription) subscriptions.push(subscription);
      }
    } catch (error) {
      throw error instanceof AtompipeError ? new AtompipeError('setting', error.message, { line: index + 1 }) : error;
    }
  }
  return subscriptions;
}

/** OPML, or one address a line. */
export async function readList(bytes: Buffer, report: Reporter, context: ListContext): Promise<Subscription[]> {
  // XML says its own encoding, so only a byte-order mark and white space may come before its first tag.
  if (isGzip(bytes) || /^[\0\s\xBB-\xFF]*</.test(bytes.toString('latin1', 0, 1024))) return readOpml(bytes, report);
  const text = textOfFile(bytes, context.file);
  if (/[\0-\x08]|^\s*[{[]/.test(text))
    throw new AtompipeError('not-a-list', 'this is neither OPML nor a list of addresses');
  return readLines(text, context);
}
