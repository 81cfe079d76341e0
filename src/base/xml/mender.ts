import { AtompipeError, type Position, type Repair } from '../diagnostics.js';
import { isHtmlName, VOID_ELEMENTS } from '../html/elements.js';
import { MAX_DEPTH, nestedTooDeep } from '../limits.js';
import { localPart, prefixPart } from './characters.js';
import { bareCharacter, type DeclaredEntities, TextMender } from './entities.js';
import { INSTRUCTION_START, swallowsEntries } from './instruction.js';
import { type LooseTag, readLooseTag } from './loose-tag.js';
import type { Vocabulary } from './vocabulary.js';

export interface MendContext {
  /** Names of the open containers, outermost first. */
  containers: readonly string[];
  isContainer(local: string, depth: number): boolean;
  vocabulary: Vocabulary;
  entities: DeclaredEntities;
  /** Characters that the document's entities have produced so far. */
  expanded: number;
  /** Follow XML to the letter, even where an instruction has swallowed entries. */
  exact: boolean;
  /** No more text will come. */
  isLast: boolean;
  locate(offset: number): Position;
}

export interface Mended {
  xml: string;
  /** How much of the damaged text `xml` stands for. */
  length: number;
  repairs: [Repair, offset: number][];
  expanded: number;
}

interface OpenTag {
  tag: LooseTag;
  start: number;
  /** Index of the tag in the output. */
  part: number;
  /** The first child that looks like the next field: where this element ends if its end tag is missing. */
  nextField?: { part: number; start: number };
}

const INSTRUCTION = new RegExp(INSTRUCTION_START, 'y');
const TAGLESS_INSTRUCTION = new RegExp(`${INSTRUCTION_START}(?:(?!<[/?])[^])*?\\?>`, 'y');

/** The item's tags do not nest, so that where its elements end is a matter of guessing. */
class BrokenStructure extends Error {}

/**
 * Rewrites the next item of a document (one child of a container, or a container's own tag) as well-formed XML.
 * It builds nothing: sax reads the result. Gives undefined if the item does not end within `text`.
 */
export function mendNextItem(text: string, context: MendContext): Mended | undefined {
  // Guesses would misread sound markup, such as an <item> inside an extension, so the tags are believed first.
  try {
    const mended = new Mender(text, context, false).run();
    if (mended || !context.isLast) return mended;
  } catch (error) {
    if (!(error instanceof BrokenStructure)) throw error;
  }
  return new Mender(text, context, true).run();
}

/** Unclosed `<br>` tags pile up among the open ones, but are not nested. */
function nests({ name }: LooseTag): boolean {
  return !VOID_ELEMENTS.has(name.toLowerCase());
}

class Mender {
  readonly #parts: string[] = [];
  readonly #repairs: Mended['repairs'] = [];
  readonly #open: OpenTag[] = [];
  readonly #openCounts = new Map<string, number>();
  readonly #textMender: TextMender;
  #depth = 0;
  #index = 0;
  #done = false;

  constructor(
    private readonly text: string,
    private readonly context: MendContext,
    private readonly guesses: boolean,
  ) {
    this.#textMender = new TextMender(context.entities, context.expanded, (repair, at) => this.#report(repair, at));
  }

  run(): Mended | undefined {
    while (!this.#done) {
      const next = this.text.indexOf('<', this.#index);
      if (next === -1) return undefined;
      this.#emit(this.#textMender.mend(this.text.slice(this.#index, next), this.#index), next);
      if (!this.#readMarkup()) return undefined;
    }
    const repairs = this.#repairs.filter(([, offset]) => offset <= this.#index).sort((a, b) => a[1] - b[1]);
    return { xml: this.#parts.join(''), length: this.#index, repairs, expanded: this.#textMender.expanded };
  }

  #emit(xml: string, end: number): void {
    this.#parts.push(xml);
    this.#index = end;
  }

  #report(repair: Repair, offset: number): void {
    this.#repairs.push([repair, offset]);
  }

  #readMarkup(): boolean {
    const { text } = this;
    const start = this.#index;
    if (text.startsWith('<!--', start)) return this.#readComment();
    if (text.slice(start, start + 9).toUpperCase() === '<![CDATA[') return this.#readCdata();
    const instruction = text[start + 1] === '?' ? this.#instructionAt(start) : undefined;
    if (instruction === '') return false;
    if (instruction !== undefined) {
      this.#emit(this.#textMender.dropForbidden(instruction, start), start + instruction.length);
      return true;
    }
    const enclosing = this.#open[1] ?? this.#open[0];
    const tag = readLooseTag(text, start, `</${enclosing?.tag.name ?? this.context.containers[0]}>`);
    if (tag === 'incomplete') return false;
    if (tag === 'text') {
      this.#report(bareCharacter('<', '&lt;'), start);
      this.#emit('&lt;', start + 1);
    } else if (tag.kind === 'end') this.#readEndTag(tag);
    else this.#readStartTag(tag);
    return true;
  }

  /** Undefined if there is none, and empty if its end has not come. */
  #instructionAt(start: number): string | undefined {
    const pattern = this.guesses ? TAGLESS_INSTRUCTION : INSTRUCTION;
    pattern.lastIndex = start;
    const found = pattern.exec(this.text)?.[0];
    if (this.guesses || found === undefined) return found;
    const end = this.text.indexOf('?>', start + 2);
    const instruction = this.text.slice(start, end === -1 ? undefined : end + 2);
    const { exact, vocabulary } = this.context;
    if (!exact && swallowsEntries(instruction, this.#open.at(-1)?.tag.name, vocabulary.records))
      throw new BrokenStructure();
    return end === -1 ? '' : instruction;
  }

  #readComment(): boolean {
    const start = this.#index;
    const end = this.text.indexOf('-->', start + 4);
    if (end === -1) return false;
    const body = this.#textMender.dropForbidden(this.text.slice(start + 4, end), start + 4);
    if (body.includes('<!--') && body.includes('</'))
      this.#report(
        {
          code: 'open-comment',
          problem: 'a comment is left open',
          remedy: 'all up to the end of the next is passed over',
        },
        start,
      );
    else if (`${body}-`.includes('--'))
      this.#report({ code: 'comment', problem: 'a comment holds "--"', remedy: 'ignored', harmless: true }, start);
    this.#emit(`<!--${body.replaceAll('-', ' ')}-->`, end + 3);
    return true;
  }

  #readCdata(): boolean {
    const start = this.#index;
    const end = this.text.indexOf(']]>', start);
    if (end === -1) return false;
    if (!this.text.startsWith('<![CDATA[', start)) {
      this.#report(
        { code: 'cdata', problem: 'CDATA is not in capitals', remedy: 'read as if it were', harmless: true },
        start,
      );
    }
    const body = this.#textMender.dropForbidden(this.text.slice(start + 9, end), start + 9);
    this.#emit(`<![CDATA[${body.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`, end + 3);
    return true;
  }

  #readStartTag(tag: LooseTag): void {
    const start = this.#index;
    const local = localPart(tag.name);
    const item = this.#open[0];
    const isInFieldOfContainer = item && !this.#isRecord(item.tag.name) && prefixPart(item.tag.name) === '';
    if (this.guesses && isInFieldOfContainer && this.#isRecord(local)) {
      this.#closeItemEarly(item);
      return;
    }
    const parent = this.#open.at(-1);
    if (parent && !isHtmlName(local) && !this.context.vocabulary.innerFields.includes(local)) {
      parent.nextField ??= { part: this.#parts.length, start };
    }
    const isContainer = !item && this.context.isContainer(local, this.context.containers.length);
    if (tag.kind === 'start' && !isContainer) {
      this.#open.push({ tag, start, part: this.#parts.length });
      this.#openCounts.set(tag.name, (this.#openCounts.get(tag.name) ?? 0) + 1);
      if (nests(tag) && ++this.#depth > MAX_DEPTH) {
        throw this.guesses ? nestedTooDeep(this.context.locate(start)) : new BrokenStructure();
      }
    }
    this.#emit(`<${tag.name}${this.#mendAttributes(tag)}${tag.kind === 'empty' ? '/>' : '>'}`, tag.end);
    this.#done = this.#open.length === 0;
  }

  #mendAttributes(tag: LooseTag): string {
    const report = (problem: string, remedy: string, harmless = false): void =>
      this.#report({ code: 'attribute', problem, remedy, harmless }, this.#index);
    if (tag.sloppy) report(`an attribute of <${tag.name}> lacks its quotes, value or space`, 'read as in HTML', true);
    const seen = new Set<string>();
    let xml = '';
    for (const { name, value, valueStart } of tag.attributes) {
      if (seen.has(name)) report(`<${tag.name}> has the attribute ${name} twice`, 'the first is used');
      else xml += ` ${name}="${this.#textMender.mend(value, valueStart, 'attribute').replaceAll('"', '&quot;')}"`;
      seen.add(name);
    }
    return xml;
  }

  #readEndTag(tag: LooseTag): void {
    const start = this.#index;
    const item = this.#open[0];
    const expected = this.#open.at(-1)?.tag.name ?? this.context.containers.at(-1);
    if (!this.guesses && tag.name !== expected) throw new BrokenStructure();
    if (this.#openCounts.get(tag.name)) {
      for (let open = this.#pop(); open && open.tag.name !== tag.name; open = this.#pop()) this.#settleUnclosed(open);
      this.#emit(`</${tag.name}>`, tag.end);
      this.#done = this.#open.length === 0;
    } else if (!this.context.containers.includes(tag.name)) {
      const problem = `</${tag.name}> has no start tag`;
      // What is left of a record whose beginning is missing would pass for the feed's own metadata.
      if (!item && this.#isRecord(tag.name)) throw new AtompipeError('malformed', problem, this.context.locate(start));
      const isText = !isHtmlName(tag.name) || this.#inPlainField();
      this.#report({ code: 'unmatched-tag', problem, remedy: isText ? 'kept as text' : 'dropped' }, start);
      this.#emit(isText ? `&lt;/${tag.name}&gt;` : '', tag.end);
    } else if (item) this.#closeItemEarly(item);
    else if (tag.name === this.context.containers.at(-1)) {
      this.#emit(`</${tag.name}>`, tag.end);
      this.#done = true;
    } else throw this.#neverClosed(this.context.containers.at(-1), start);
  }

  #pop(): OpenTag | undefined {
    const open = this.#open.pop();
    if (open === undefined) return undefined;
    this.#openCounts.set(open.tag.name, (this.#openCounts.get(open.tag.name) ?? 1) - 1);
    if (nests(open.tag)) this.#depth--;
    return open;
  }

  #isRecord(name: string): boolean {
    return this.context.vocabulary.records.includes(localPart(name));
  }

  #inPlainField(): boolean {
    const { plainFields } = this.context.vocabulary;
    const field = this.#open.slice(0, 3).find(({ tag }) => plainFields.includes(localPart(tag.name)));
    return field?.tag.attributes.every(({ name, value }) => name !== 'type' || !/html/i.test(value)) ?? false;
  }

  #settleUnclosed({ tag, start, part, nextField }: OpenTag): void {
    // Another document began here, so this one was cut off.
    if (tag.attributes.length > 0 && this.context.isContainer(localPart(tag.name), 0)) {
      throw this.#neverClosed(this.context.containers[0] ?? tag.name, start);
    }
    const parent = this.#open.at(-1)?.tag.name;
    const holdsFields =
      parent === undefined || this.#isRecord(parent) || this.context.vocabulary.groups.includes(localPart(parent));
    const isField = holdsFields || prefixPart(tag.name) !== '';
    let remedy = 'closed';
    if (isField && nextField) this.#parts[nextField.part] = `</${tag.name}>${this.#parts[nextField.part]}`;
    else if (isField) this.#parts.push(`</${tag.name}>`);
    else if (this.#inPlainField() || !(isHtmlName(tag.name) || VOID_ELEMENTS.has(tag.name))) {
      remedy = 'kept as text';
      const source = this.text.slice(start, tag.end);
      this.#parts[part] = new TextMender(this.context.entities, 0, () => {}).mend(source, start);
    } else if (!nests(tag)) this.#parts[part] += `</${tag.name}>`;
    else this.#parts.push(`</${tag.name}>`);
    const harmless = remedy === 'closed' && !nests(tag);
    this.#report({ code: 'unclosed-tag', problem: `<${tag.name}> is never closed`, remedy, harmless }, start);
  }

  /** The item is a field of the feed whose end tag is missing; what follows it is read again as the next item. */
  #closeItemEarly(item: OpenTag): void {
    if (this.#isRecord(item.tag.name)) throw this.#neverClosed(item.tag.name, item.start);
    if (item.nextField) {
      this.#index = item.nextField.start;
      this.#parts.length = item.nextField.part;
      item.nextField = undefined;
    }
    for (let open = this.#pop(); open; open = this.#pop()) {
      if (open.start < this.#index) this.#settleUnclosed({ ...open, nextField: undefined });
    }
    this.#done = true;
  }

  #neverClosed(name: string | undefined, offset: number): AtompipeError {
    const message = `<${name}> is never closed: part of the document is missing`;
    return new AtompipeError('truncated', message, this.context.locate(offset));
  }
}
