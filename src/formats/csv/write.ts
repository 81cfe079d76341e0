import { loadCsv } from '../../base/lazy.cjs';
import { withoutControls } from '../../model/plain-text.js';
import { cellsOf, columnsIn } from '../columns.js';
import type { Shown } from '../views.js';
import { EntryView } from '../views.js';

/** A cell that begins as a formula does gets an apostrophe, so that no feed can have a spreadsheet run anything. */
const rowOf = (cells: readonly (string | number)[]): string =>
  loadCsv().stringify([cells], { record_delimiter: 'windows', escape_formulas: true, quoted_match: /^$|[\r\n;\t]/ });

export class CsvView extends EntryView {
  readonly #columns = columnsIn(this.options.fields ?? 'date,feed,title,url');
  /** Without a byte-order mark, spreadsheets take UTF-8 for the encoding of the user's system. */
  #header = `\uFEFF${rowOf(this.#columns)}`;

  protected show(shown: Shown): string {
    const cells = cellsOf(shown, this.#columns).map((cell) =>
      typeof cell === 'string' ? withoutControls(cell).trim() : cell,
    );
    return this.#takeHeader() + rowOf(cells);
  }

  override end(): Iterable<string> {
    return [this.#takeHeader()];
  }

  #takeHeader(): string {
    const header = this.#header;
    this.#header = '';
    return header;
  }
}
