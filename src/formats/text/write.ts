import { escapeHtml } from '../../html/escape.js';
import { paragraphsConverter } from '../../html/paragraphs.js';
import { attachmentsOf } from '../../model/attachments.js';
import { bodyTextOf, oneLine, paragraphsHtmlOf, withoutControls } from '../../model/plain-text.js';
import type { AtomRecord } from '../../model/records.js';
import type { WriteOptions } from '../format.js';
import { Sanitizer } from '../sanitizer.js';
import { EntryView, nameOfSource, painted, type Shown } from '../views.js';

const WIDTH = 80;

/** Whole entries as plain text. The sanitiser makes their addresses absolute, and their frames links. */
export class TextView extends EntryView {
  readonly #width: number;
  readonly #convert: (html: string) => string;
  readonly #sanitizer: Sanitizer;
  #count = 0;

  constructor(private readonly options: WriteOptions) {
    super();
    this.#width = Math.min(options.terminal?.columns ?? WIDTH, WIDTH);
    this.#convert = paragraphsConverter(this.#width);
    this.#sanitizer = new Sanitizer(options);
  }

  override write(record: AtomRecord, emit: (text: string) => void): void {
    super.write(this.#sanitizer.sanitized(record), emit);
  }

  protected show({ entry, source, author, date }: Shown): string {
    const { options } = this;
    const wrapped = (line: string): string => this.#convert(escapeHtml(line));
    const byline = [...new Set([nameOfSource(source), oneLine(author), date?.replace(/T(.{5}).*/, ' $1 UTC')])];
    const head = [
      painted(wrapped(oneLine(entry.title)), 'bold', options),
      painted(wrapped(byline.filter(Boolean).join(' · ')), 'cyan', options),
      oneLine(entry.url),
    ];
    const body = bodyTextOf(entry);
    const files = new Set(attachmentsOf(entry).map(({ url }) => `Enclosure: ${oneLine(url)}`));
    const parts = [
      head.filter(Boolean).join('\n'),
      withoutControls(body ? this.#convert(paragraphsHtmlOf(body)) : ''),
      [...files].join('\n'),
    ];
    const rule = this.#count++ === 0 ? '' : `\n${painted('─'.repeat(this.#width), 'dim', options)}\n\n`;
    return `${rule}${parts.filter(Boolean).join('\n\n')}\n`;
  }
}
