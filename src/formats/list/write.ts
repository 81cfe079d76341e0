import { loadStringWidth } from '../../base/lazy.cjs';
import { enclosureOf } from '../../model/attachments.js';
import { oneLine } from '../../model/plain-text.js';
import { cellsOf, columnsIn } from '../columns.js';
import { EntryView, headlineOf, nameOfSource, painted, type Shown } from '../views.js';

const GAP = '  ';
const DATE_WIDTH = 10;

/** Cut or padded to exactly `width` columns of a terminal. */
function fitted(text: string, width: number): string {
  const widthOf = loadStringWidth().default;
  let fit = text;
  if (widthOf(text) > width) {
    fit = '';
    for (const { segment } of new Intl.Segmenter().segment(text.slice(0, 16 * width))) {
      if (widthOf(fit + segment) >= width) break;
      fit += segment;
    }
    fit += width > 0 ? '…' : '';
  }
  return fit + ' '.repeat(Math.max(width - widthOf(fit), 0));
}

/** A line for each entry: in columns on a terminal, else whole and with tabs between the fields. */
export class ListView extends EntryView {
  readonly #columns = this.options.fields === undefined ? undefined : columnsIn(this.options.fields);

  protected show(shown: Shown): string {
    const [{ entry, source, local }, { options }] = [shown, this];
    if (this.#columns)
      return `${cellsOf(shown, this.#columns)
        .map((cell) => oneLine(String(cell)))
        .join('\t')}\n`;
    const day = local?.day ?? '-';
    const [feed, title, address] = [nameOfSource(source), headlineOf(entry), oneLine(entry.url ?? enclosureOf(entry))];
    if (!options.terminal) return `${[day, feed, title, address].join('\t')}\n`;
    const room = Math.max(options.terminal.columns - DATE_WIDTH - 3 * GAP.length, 3);
    const feedWidth = Math.min(Math.ceil(room / 6), 20);
    const usual = Math.min(Math.ceil((room - feedWidth) / 2), 60);
    // The title gives way, up to a point, where that keeps the address whole and so clickable.
    const squeezed = room - feedWidth - address.length;
    const titleWidth = !address ? room - feedWidth : squeezed < usual && squeezed >= usual * 0.7 ? squeezed : usual;
    const cells = [
      painted(day.padEnd(DATE_WIDTH), 'dim', options),
      painted(fitted(feed, feedWidth), 'cyan', options),
      painted(fitted(title, titleWidth), 'bold', options),
      painted(fitted(address, room - feedWidth - titleWidth).trimEnd(), 'dim', options),
    ];
    return `${cells.join(GAP).trimEnd()}\n`;
  }
}
