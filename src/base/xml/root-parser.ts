import { AtompipeError, type Position, type Repair, type Reporter } from '../diagnostics.js';
import { formatSize, MAX_ENTITY_EXPANSION, nestedTooDeep, recordTooLarge } from '../limits.js';
import { FORBIDDEN_CONTROL, hasForbiddenControl, isBlank } from './characters.js';
import { positionOf, qualifiedName, type XmlElement } from './element.js';
import { type DeclaredEntities, ExpansionTooLarge } from './entities.js';
import { declarationXml } from './escape.js';
import { readLooseTag } from './loose-tag.js';
import { type Mended, mendNextItem } from './mender.js';
import type { TextChunk, TextWindow } from './text-window.js';
import { Doubt, malformed, TreeBuilder, type TreeListener } from './tree-builder.js';
import type { Vocabulary } from './vocabulary.js';

/** Where an item came from. Valid only during the call that is given it. */
export interface ItemSource {
  readonly size: number;
  /** The item as it stood, plus the namespace declarations in scope; undefined if it had to be rewritten. */
  xml(): string | undefined;
}

/** Containers are streamed; each other child of theirs, or other root, arrives whole as an item. */
export interface XmlHandler {
  /** `bindings` are the prefixes in scope, valid only during the call. */
  openContainer(element: XmlElement, bindings: ReadonlyMap<string, string>): void;
  /** `end` is the offset after its end tag. */
  closeContainer(element: XmlElement, end: number): void;
  item(element: XmlElement, source: ItemSource): void;
  /** Text directly in a container, other than white space. */
  strayText(text: string, container: XmlElement): void;
}

export interface XmlOptions {
  vocabulary: Vocabulary;
  report: Reporter;
  maxRecordSize: number;
  /** Also look for the slips that sax reads as they were meant, such as `< a>`. */
  exact: boolean;
}

const HARMLESS_SLIP = /<\/?\s|&#X|<!\[(?!CDATA\[)/;
const ALWAYS_RETRY_BELOW = 1 << 16;

/**
 * Reads one root element. sax reads the text as it comes; where it has a doubt, the mender rewrites the current item
 * and a fresh sax reads that, so damage never reaches past its item and sound feeds pay nothing.
 */
export class RootParser implements TreeListener, ItemSource {
  /** Everything before this offset has been handed over. */
  committed: number;
  /** The root has ended. */
  done = false;
  /** Of the item being handed over. */
  size = 0;
  readonly #builder: TreeBuilder;
  /** How many of the open elements are containers. The element below them is the item. */
  #containers = 0;
  /** The item that sax is inside. */
  #item: XmlElement | undefined;
  /** Repairs within the item. They are reported when it ends, as the mender may yet read it again. */
  #repairs: [Repair, Position][] = [];
  /** The offset up to which sax has been given the text. */
  #written: number;
  /** Characters that the document's entities have produced. */
  #expanded = 0;
  /** Set while sax reads the mender's text. `original` is the input's, if the mender found nothing to change. */
  #replay: { chunk: TextChunk; original: string | undefined } | undefined;
  /** How much text the mender last found too little; undefined while sax has no doubt. */
  #tried: number | undefined;

  constructor(
    readonly name: string,
    start: number,
    private readonly window: TextWindow,
    private readonly entities: DeclaredEntities,
    private readonly handler: XmlHandler,
    private readonly options: XmlOptions,
  ) {
    this.committed = this.#written = start;
    this.#builder = new TreeBuilder(this, options.vocabulary, start);
  }

  /** Whether the root's start tag has been read, so that only its end tag can end the document. */
  get hasStartTag(): boolean {
    return this.#builder.open.length > 0;
  }

  /** Reads what has been added to the window. */
  advance(isLast: boolean): void {
    const { window, options } = this;
    // sax may be inside an instruction that was only an unescaped "<?".
    if (isLast) this.#tried ??= 0;
    for (let hasMoved = true; hasMoved && !this.done; ) {
      const isInDoubt = this.#tried !== undefined;
      hasMoved = isInDoubt ? this.#mend(isLast) : this.#readOn();
    }
    if (this.done) return;
    if (window.end - this.committed > options.maxRecordSize) {
      throw recordTooLarge(options.maxRecordSize, window.locate(this.#item?.offset ?? this.committed));
    }
    if (isLast) {
      const message = `the input ends inside <${this.#item ? qualifiedName(this.#item) : this.name}>: it is cut off`;
      throw new AtompipeError('truncated', message, window.locate(window.end));
    }
  }

  #readOn(): boolean {
    if (this.#written === this.window.end) return false;
    const text = this.window.slice(this.#written, this.window.chunkAt(this.#written).end);
    const forbidden = hasForbiddenControl(text) ? text.search(FORBIDDEN_CONTROL) : -1;
    this.#written += text.length;
    try {
      this.#builder.write(forbidden === -1 ? text : text.slice(0, forbidden));
      if (forbidden !== -1) this.#tried = 0;
    } catch (error) {
      if (!(error instanceof Doubt)) throw error;
      this.#tried = 0;
    }
    return true;
  }

  #mend(isLast: boolean): boolean {
    const { window, committed } = this;
    const available = window.end - committed;
    // Trying a huge item again after every chunk would take quadratic time.
    const isCheap = available < ALWAYS_RETRY_BELOW;
    const hasDoubled = available >= Math.min(2 * (this.#tried ?? 0), this.options.maxRecordSize);
    const mayEndRoot = (): boolean => window.slice(window.end - this.name.length - 64).includes(`</${this.name}`);
    if (!(isLast || isCheap || hasDoubled || mayEndRoot())) return false;
    this.#tried = available;
    // Most items end within their chunk, and joining the chunks for each would take quadratic time.
    let mended: Mended | undefined;
    for (let end = committed; !mended && end < window.end; ) {
      end = window.chunkAt(end + (end - committed)).end;
      mended = this.#runMender(window.slice(committed, end), isLast && end === window.end);
    }
    if (mended) this.#readMended(mended);
    return mended !== undefined;
  }

  #runMender(text: string, isLast: boolean): Mended | undefined {
    const locate = (offset: number): Position => this.window.locate(this.committed + offset);
    const containers = this.#builder.open.slice(0, this.#containers).map(qualifiedName);
    try {
      return mendNextItem(text, {
        containers,
        isContainer: this.#isContainer,
        vocabulary: this.options.vocabulary,
        entities: this.entities,
        expanded: this.#expanded,
        exact: this.options.exact,
        isLast,
        locate,
      });
    } catch (error) {
      if (!(error instanceof ExpansionTooLarge)) throw error;
      const message = `entities refer to themselves or expand past the limit of ${formatSize(MAX_ENTITY_EXPANSION)}`;
      throw new AtompipeError('entity-expansion', message, locate(0));
    }
  }

  #readMended({ xml, length, repairs, expanded }: Mended): void {
    const { window, committed: start } = this;
    const builder = this.#builder;
    if (length > this.options.maxRecordSize) throw recordTooLarge(this.options.maxRecordSize, window.locate(start));
    for (const [repair, offset] of repairs) this.options.report.repair(repair, window.locate(start + offset));
    const isIntact = repairs.length === 0 && expanded === this.#expanded;
    const original = isIntact ? window.slice(start, start + length) : undefined;
    this.#replay = { chunk: window.chunkAt(start).chunkFrom(start, original ?? xml), original };
    this.#expanded = expanded;
    this.#repairs = [];
    this.#item = undefined;
    builder.restart(start, this.#containers);
    builder.open.at(-1)?.children.splice(0);
    builder.trusting = true;
    try {
      builder.write(this.#replay.chunk.text);
    } catch (error) {
      throw error instanceof Doubt ? malformed(error.message, builder.open.at(-1)) : error;
    }
    builder.trusting = false;
    this.#replay = this.#tried = undefined;
    this.committed = this.#written = start + length;
    builder.restart(this.committed, this.#containers);
  }

  readonly #isContainer = (local: string, depth: number): boolean => {
    const { containers } = this.options.vocabulary;
    if (depth === 0) return local in containers;
    return depth === 1 && containers[this.#builder.open[0]?.local ?? '']?.includes(local) === true;
  };

  chunkAt(offset: number): TextChunk {
    return this.#replay?.chunk ?? this.window.chunkAt(offset);
  }

  rawText(from: number, to: number): string {
    return this.window.slice(from, to);
  }

  opened(element: XmlElement, depth: number): void {
    if (depth !== this.#containers) return;
    if (!this.#isContainer(element.local, depth)) {
      this.#item = element;
      return;
    }
    this.#commit(this.#builder.open[depth - 1]);
    this.#containers++;
    this.handler.openContainer(element, this.#builder.scope.bindings);
  }

  closed(element: XmlElement, depth: number): void {
    if (depth > this.#containers) return;
    if (depth === this.#containers) {
      this.#commit(this.#builder.open[depth - 1]);
      this.handler.item(element, this);
      this.#item = undefined;
    } else {
      this.#commit(element);
      this.#containers--;
      this.handler.closeContainer(element, this.committed);
    }
    this.done = depth === 0;
  }

  repaired(repair: Repair, element: XmlElement): void {
    this.#repairs.push([repair, positionOf(element)]);
  }

  tooDeep(element: XmlElement): never {
    // Unclosed <br> tags look like nesting until they are mended.
    throw this.#replay ? nestedTooDeep(positionOf(element)) : new Doubt('too deep');
  }

  xml(): string | undefined {
    const start = this.#item?.offset ?? 0;
    const replay = this.#replay;
    const text = replay ? replay.original?.slice(start - replay.chunk.start) : this.window.slice(start, this.committed);
    const tag = text === undefined ? 'text' : readLooseTag(text, 0, '<');
    if (text === undefined || typeof tag === 'string') return undefined;
    const own = new Set(tag.attributes.map(({ name }) => name));
    let declarations = '';
    for (const [prefix, uri] of this.#builder.scope.bindings) {
      if (prefix !== 'xml' && !own.has(prefix ? `xmlns:${prefix}` : 'xmlns'))
        declarations += declarationXml(prefix, uri);
    }
    return `<${tag.name}${declarations}${text.slice(tag.name.length + 1)}`;
  }

  #commit(container: XmlElement | undefined): void {
    const { window, options } = this;
    const end = this.#builder.position;
    this.size = end - this.committed;
    if (!this.#replay) {
      if (this.size > options.maxRecordSize) {
        throw recordTooLarge(options.maxRecordSize, window.locate(this.#item?.offset ?? this.committed));
      }
      if (options.exact && HARMLESS_SLIP.test(window.slice(this.committed, end))) throw new Doubt('a slip');
    }
    this.committed = end;
    if (this.#repairs.length > 0) for (const [repair, at] of this.#repairs.splice(0)) options.report.repair(repair, at);
    if (container === undefined) return;
    const before = container.children[0];
    container.children.length = 0;
    if (typeof before === 'string' && !isBlank(before)) this.handler.strayText(before, container);
  }
}
