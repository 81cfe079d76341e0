import { AtompipeError, createReporter } from '../diagnostics.js';
import { MAX_DEPTH, nestedTooDeep } from '../limits.js';
import type { XmlElement, XmlNode } from './element.js';
import { RootParser, type XmlHandler } from './root-parser.js';
import { TextWindow } from './text-window.js';
import { combined } from './vocabulary.js';

const STRICT = {
  vocabulary: combined([{ containers: { fragments: [] }, records: ['value'] }]),
  report: createReporter(undefined, true),
  maxRecordSize: Number.POSITIVE_INFINITY,
  exact: true,
};

function unbalanced(): never {
  throw new AtompipeError('malformed', 'its tags are not balanced');
}

function heightOf(nodes: readonly XmlNode[]): number {
  let height = 0;
  for (const node of nodes) if (typeof node !== 'string') height = Math.max(height, 1 + heightOf(node.children));
  return height;
}

/** Reads fragments as the items of one endless document: making a parser costs more than reading a usual fragment. */
class FragmentReader implements XmlHandler {
  readonly #window = new TextWindow();
  readonly #parser = new RootParser('fragments', 0, this.#window, new Map(), this, STRICT);
  #nodes: XmlNode[] | undefined;
  readonly closeContainer = unbalanced;
  readonly strayText = unbalanced;

  read(markup: string): XmlNode[] {
    const window = this.#window;
    window.append(`${window.end === 0 ? '<fragments>' : ''}<value>${markup}</value>`);
    window.release(this.#parser.committed);
    this.#parser.advance(false);
    const nodes = this.#nodes ?? unbalanced();
    this.#nodes = undefined;
    return nodes;
  }

  openContainer(): void {}

  item({ children }: XmlElement): void {
    this.#nodes = this.#parser.committed === this.#window.end ? children : unbalanced();
  }
}

let idleReader: FragmentReader | undefined;

/** Reads markup that must be well formed as it stands, has no default namespace, and will stand `depth` elements deep. */
export function parseFragment(markup: string, depth = 1): XmlNode[] {
  const reader = idleReader ?? new FragmentReader();
  // One that fails is left in the middle of an item, and is not used again.
  idleReader = undefined;
  const nodes = reader.read(markup);
  idleReader = reader;
  if (depth + heightOf(nodes) > MAX_DEPTH) throw nestedTooDeep({});
  return nodes;
}
