import { isScriptAddress } from '../../base/html/addresses.js';
import { paragraphsOf, withWholeAddresses } from '../../base/html/paragraphs.js';
import { wrapped } from '../../base/html/wrap.js';
import { attachmentsOf } from '../../model/attachments.js';
import { baseFromLinks } from '../../model/links.js';
import { baseOf, bodyTextOf, fullTextOf, htmlOf, oneLine, syntaxOf, withoutControls } from '../../model/plain-text.js';
import type { Entry, Source } from '../../model/records.js';
import type { WriteOptions } from '../format.js';
import { EntryView, nameOfSource, painted, type Shown } from '../views.js';

const WIDTH = 80;

/** An entry's body as wrapped text, with the addresses of its links. */
function wrappedBodyOf(entry: Entry, width: number, source: Source, { base }: WriteOptions): string {
  const body = bodyTextOf(entry);
  if (!body) return '';
  // The reader puts --base on markup, but the entry's own address comes first.
  const own = { base: body.base === base ? undefined : body.base };
  const outer = base ?? baseFromLinks(source.links ?? []);
  if (syntaxOf(body) !== 'text') return withoutControls(paragraphsOf(htmlOf(body), baseOf(own, entry, outer), width));
  const lines = withWholeAddresses(withoutControls(fullTextOf(entry) ?? '')).split('\n');
  return lines.map((line) => wrapped(line, width)).join('\n');
}

/** Whole entries as plain text. */
export class TextView extends EntryView {
  readonly #width: number;
  #count = 0;

  constructor(options: WriteOptions) {
    super(options);
    this.#width = Math.min(options.terminal?.columns ?? WIDTH, WIDTH);
  }

  protected show(shown: Shown): string {
    const { options } = this;
    const rule = this.#count++ === 0 ? '' : `\n${painted('─'.repeat(this.#width), 'dim', options)}\n\n`;
    return `${rule}${entryText(shown, this.#width, options)}\n`;
  }
}

export function bylineOf({ source, author, local }: Shown): string {
  const parts = new Set([nameOfSource(source), oneLine(author), local && `${local.day} ${local.time} ${local.zone}`]);
  return [...parts].filter(Boolean).join(' · ');
}

export function entryText(shown: Shown, width: number, options: WriteOptions): string {
  const { entry, source } = shown;
  const head = [
    painted(wrapped(oneLine(entry.title), width), 'bold', options),
    painted(wrapped(bylineOf(shown), width), 'cyan', options),
    isScriptAddress(entry.url) ? '' : oneLine(entry.url),
  ];
  const files = attachmentsOf(entry).filter(({ url }) => !isScriptAddress(url));
  const parts = [
    head.filter(Boolean).join('\n'),
    wrappedBodyOf(entry, width, source, options),
    [...new Set(files.map(({ url }) => `Enclosure: ${oneLine(url)}`))].join('\n'),
  ];
  return parts.filter(Boolean).join('\n\n');
}
