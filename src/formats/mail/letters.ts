import { escapeHtml, escapeHtmlAttribute } from '../../base/html/escape.js';
import { attachmentsOf } from '../../model/attachments.js';
import { feedOf } from '../../model/derived.js';
import { idLabel, scopeOf } from '../../model/identity/labels.js';
import { entryIdOf, feedIdOf, idSeedOf, originOf, uuidFrom } from '../../model/ids.js';
import { isGlobalId } from '../../model/iri.js';
import { dateFromTime } from '../../model/options.js';
import { oneLine } from '../../model/plain-text.js';
import { Concealer } from '../../model/privacy/conceal.js';
import type { AtomRecord } from '../../model/records.js';
import type { WriteOptions } from '../format.js';
import { entryValuesOf, onWeb, printable } from '../html/values.js';
import { Sanitizer } from '../sanitizer.js';
import { bylineOf, entryText } from '../text/write.js';
import { EntryView, headlineOf, nameOfSource, type Shown } from '../views.js';
import { type Addresses, addressesOf, type Mailbox } from './addresses.js';
import { type Message, messageText } from './message.js';

const TEXT_WIDTH = 72;
const STYLE = [
  'body{max-width:42em;line-height:1.5;overflow-wrap:break-word}',
  'img,video,audio{max-width:100%}img,video{height:auto}',
  'pre,table{display:block;max-width:100%;overflow:auto}',
];
const HEAD = `<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><style>${STYLE.join('')}</style></head>`;

/** What mail says of one entry. */
export interface Letter {
  /** Its feed and author. */
  sender: string;
  subject: string;
  id: string;
  text: string;
  html: string;
  /** Its feed. */
  list?: Mailbox;
  url?: string;
}

export const messageIdOf = (...parts: string[]): string => `${uuidFrom('mail', ...parts).slice(9)}@atompipe`;

const linkTo = (url: string, text: string): string => `<a href="${escapeHtmlAttribute(url)}">${escapeHtml(text)}</a>`;

/** The entry must have been sanitised. Mail readers play nothing, so its files are links. */
function htmlOf(shown: Shown): string {
  const { title, url, body, image, direction, headlineDirection } = entryValuesOf(shown);
  const { lang } = shown.entry;
  const files = new Set(attachmentsOf(shown.entry).flatMap((file) => onWeb(file.url) ?? []));
  const byline = [escapeHtml(bylineOf(shown)), url && !title ? linkTo(url, 'link') : ''].filter(Boolean);
  return [
    `<div${lang ? ` lang="${escapeHtmlAttribute(lang)}"` : ''}>`,
    title && `<h2 dir="${headlineDirection}">${url ? linkTo(url, title) : escapeHtml(title)}</h2>`,
    `<p><small>${byline.join(' · ')}</small></p>`,
    image && !body.includes('<img') && `<p><img src="${escapeHtmlAttribute(image)}" alt=""></p>`,
    `<div dir="${direction}">${body}</div>`,
    ...Array.from(files, (file) => `<p>Enclosure: ${linkTo(file, file)}</p>`),
    '</div>',
  ]
    .filter(Boolean)
    .join('\n');
}

/** What `mail` and `mbox` share. */
export abstract class LetterView extends EntryView {
  protected readonly addresses: Addresses;
  protected readonly now: Date;
  readonly #sanitizer: Sanitizer;
  readonly #concealer = new Concealer();
  /** For each Message-ID given out, a digest of the entry that has it. */
  readonly #owners = new Map<string, string>();

  constructor(options: WriteOptions) {
    super(options);
    this.addresses = addressesOf(options);
    this.now = new Date(dateFromTime(options.now));
    this.#sanitizer = new Sanitizer({ ...options, isForPage: true, isForOwner: true });
  }

  override write(given: AtomRecord, emit: (text: string) => void): void {
    const record: AtomRecord = this.#concealer.concealed(given);
    if (record.kind === 'feed') this.#sanitizer.sanitized(record);
    super.write(record, emit);
  }

  override nextInput(): void {
    this.#concealer.nextInput();
    this.#sanitizer.nextInput();
    super.nextInput();
  }

  protected letterOf(shown: Shown): Letter {
    const names = [nameOfSource(shown.source), oneLine(shown.author)];
    const origin = originOf(shown.entry, feedIdOf(feedOf(shown.entry, this.feed)));
    return {
      // RFC 2919 section 5: whoever has no domain makes up a name below `localhost`.
      list: origin
        ? {
            name: names[0] ?? '',
            address: `${uuidFrom('list', scopeOf(origin)).slice(9).replaceAll('-', '')}.atompipe.localhost`,
          }
        : undefined,
      url: onWeb(shown.entry.url),
      sender: [...new Set(names)].filter(Boolean).join(': '),
      subject: headlineOf(shown.entry) || names[0] || 'Untitled',
      id: this.#idOf(shown),
      text: entryText(shown, TEXT_WIDTH, { base: this.options.base }),
      html: htmlOf({ ...shown, entry: this.#sanitizer.sanitized(printable(shown.entry)) }),
    };
  }

  /** A name that the user has given the sender comes before `sender`. */
  protected message(
    letters: readonly Letter[],
    head: Pick<Letter, 'sender' | 'url'> & Pick<Message, 'subject' | 'id' | 'date'>,
  ): string {
    const { from, to } = this.addresses;
    const bodies = letters.map(({ html }) => html).join('\n<hr>\n');
    return messageText({
      ...head,
      list: letters.every(({ list }) => list?.address === letters[0]?.list?.address) ? letters[0]?.list : undefined,
      from: { ...from, name: from.name || head.sender },
      to,
      text: `${letters.map(({ text }) => text).join(`\n\n${'─'.repeat(TEXT_WIDTH / 2)}\n\n`)}\n`,
      html: `<!doctype html>\n<html>${HEAD}<body>\n${bodies}\n</body></html>\n`,
    });
  }

  /** Mail readers hide a message whose id they have, so entries that only share an id must not share that. */
  #idOf({ entry }: Shown): string {
    const id = entryIdOf(entry, idSeedOf(this.feed));
    const origin = scopeOf(originOf(entry, feedIdOf(this.feed)));
    const usual = messageIdOf(idLabel(id), isGlobalId(id) ? '' : origin);
    const own = messageIdOf(usual, origin, entry.title ?? '', entry.url ?? '');
    if (!this.#owners.has(usual)) this.#owners.set(usual, own);
    return this.#owners.get(usual) === own ? usual : own;
  }
}
