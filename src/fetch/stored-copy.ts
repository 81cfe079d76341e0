// A stored copy follows the list of subscriptions, whether or not its feed can be asked: it may be failing, or gone.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isFaultOfInput } from '../base/diagnostics.js';
import { statOf } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { bytesOf } from '../formats/reading/files.js';
import { ARCHIVE_PARSING } from '../formats/reading/reader.js';
import { recordsIn } from '../formats/reading/records.js';
import { describedAs, descriptionOf, redescribed } from '../model/description.js';
import { edited } from '../model/edit.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import type { AtomRecord, Feed, Item } from '../model/records.js';
import { isItem } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import type { CopyContents } from './copy-file.js';
import { saveCopy } from './copy-file.js';
import type { PrivacyOptions } from './privacy.js';
import { judged, Privacy } from './privacy.js';
import type { FeedState } from './state.js';
import type { Subscription } from './subscription.js';
import { fileNameOf } from './subscription.js';

/** `isWhole` is false if the file is damaged. The records are then those that could be read. */
export async function copyIn(path: string): Promise<{ head?: Feed; items: Item[]; isWhole: boolean }> {
  const records: AtomRecord[] = [];
  let isWhole = true;
  try {
    for await (const record of recordsIn(bytesOf(path), ARCHIVE_PARSING)) records.push(record);
  } catch (error) {
    if (!isFaultOfInput(error)) throw error;
    isWhole = false;
  }
  const [head] = records;
  return { head: head?.kind === 'feed' ? head : undefined, items: records.filter(isItem), isWhole };
}

function rewrite(path: string, head: Feed, items: Item[], concealed: CopyContents['concealed']): void {
  const prefixes = new Set([OWN_PREFIX, ...[head, ...items].flatMap(prefixesOf)]);
  saveCopy(path, { head, prefixes, count: 0, isFirst: false, items: () => items, concealed }, undefined, () => {});
}

/** Moves a copy that has the address of a private feed. */
export async function concealCopy(
  subscription: Subscription,
  state: FeedState,
  options: PrivacyOptions & { folder: string },
): Promise<void> {
  const mayChange = state.hasToken === undefined || new Privacy(subscription, state, options.headers).reason;
  const from = join(options.folder, fileNameOf(subscription.address));
  if (!mayChange || !statOf(from)) return;
  const privacy = judged(subscription, state, options, (await fileHeadOf(from))?.feed?.url);
  if (!privacy.reason) return;
  const to = join(options.folder, fileNameOf(privacy.id));
  const { head, items } = await copyIn(from);
  if (head && !statOf(to)) rewrite(to, head, items, privacy.concealerFor(head));
  attempt('write', from, () => rmSync(from));
}

/** Gives a copy the name and the tags that the list has for its feed. */
export async function relabelCopy(path: string, subscription: Subscription, state: FeedState): Promise<void> {
  const before = (await fileHeadOf(path))?.feed;
  if (!before) return;
  if (state.title === undefined) state.ownTitle ??= before.title;
  const title = subscription.title ?? state.ownTitle ?? before.title;
  const description = { ...descriptionOf(before), title, tags: subscription.tags?.join('\n') ?? '' };
  if (title === before.title && description.tags === descriptionOf(before).tags) return;
  const { head, items, isWhole } = await copyIn(path);
  // A well-formed part of a damaged copy would pass for the whole feed.
  if (!head || !isWhole) return;
  const { authors = [], extensions = [] } = describedAs(head, description);
  const renamed = edited(head, { authors, extensions, ...(title !== head.title && { title, titleMarkup: undefined }) });
  rewrite(
    path,
    renamed,
    items.map((item) => redescribed(item, description, head.title)),
    (record) => record,
  );
}
