import { AtompipeError, type Position, quote, type Reporter } from '../diagnostics.js';
import { advertisedFeeds } from '../html/advertised-feeds.js';
import { isHtmlName } from '../html/elements.js';
import { MIB } from '../limits.js';
import { codePointName, FORBIDDEN_CONTROL, isBlank, localPart, QUALIFIED_NAME, skipSpace } from '../xml/characters.js';
import type { DeclaredEntities } from '../xml/entities.js';
import { INSTRUCTION_START } from '../xml/instruction.js';
import type { Vocabulary } from '../xml/vocabulary.js';

export interface PrologListener {
  vocabulary: Vocabulary;
  report: Reporter;
  locate(offset: number): Position;
  declaredEncoding(name: string, offset: number): void;
}

const TAG_NAME = new RegExp(`^<(/?)(${QUALIFIED_NAME})`);
const ENTITY = /^<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')?/;
const INSTRUCTION = new RegExp(`^${INSTRUCTION_START}`);
const LITERAL = `\\s+(?:"[^"]*"|'[^']*')`;
const DOCTYPE = new RegExp(`^<!DOCTYPE\\s+${QUALIFIED_NAME}(?:\\s+(?:SYSTEM|PUBLIC${LITERAL})${LITERAL})?\\s*$`);
const DECLARATION =
  /^<\?xml\s+version\s*=\s*(["'])1\.\d+\1(?:\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)?(?:\s+standalone\s*=\s*(["'])(?:yes|no)\3)?\s*\?>$/;

/** Reads what stands outside root elements: declarations, comments, a DOCTYPE, junk, or a web page. */
export class Prolog {
  readonly entities: DeclaredEntities = new Map();
  /** The processing instructions ahead of the root, as written. */
  readonly instructions: string[] = [];
  /** The offset of the text that is not yet understood. */
  offset: number;
  #pending = '';
  /** An unfinished token is looked at again only once a piece ends like this. */
  #awaited = '';
  #tail = '';
  #declared = false;
  #sawDoctype = false;
  #doctypeProblem: string | undefined;
  #inSubset = false;
  #junk: { text: string; position: Position } | undefined;
  #beginsWithHtml = false;
  /** Where an HTML doctype stood. It makes a web page only if no feed follows. */
  #htmlDoctype: Position | undefined;
  #page: Position | undefined;

  constructor(
    private readonly start: number,
    private readonly followsDocument: boolean,
    private readonly listener: PrologListener,
  ) {
    this.offset = start;
  }

  /** Whether another document, perhaps in another encoding, may begin here. */
  get isIdle(): boolean {
    return this.#pending === '' && !this.#declared && !this.#page && !this.#htmlDoctype;
  }

  /** Takes text that holds no `>` but at its end. Gives the root's name once `offset` is at its start tag. */
  write(piece: string): string | undefined {
    this.#pending += piece;
    this.#tail = (this.#tail + piece).slice(-8);
    if (this.#page) {
      if (this.#pending.length > MIB) throw this.#webPage();
      return undefined;
    }
    if (!this.#tail.endsWith(this.#awaited)) return undefined;
    this.#awaited = '';
    while (this.#pending !== '' && !this.#page && this.#awaited === '') {
      if (!this.#pending.startsWith('<')) {
        this.#readText();
        continue;
      }
      const root = this.#readMarkup();
      if (root !== undefined) {
        if (this.#doctypeProblem) this.#repair('doctype', this.#doctypeProblem);
        this.reportJunk();
        return root;
      }
    }
    return undefined;
  }

  end(): void {
    if (this.#page || this.#htmlDoctype || (this.#beginsWithHtml && !this.followsDocument)) throw this.#webPage();
    const position = this.listener.locate(this.offset + this.#pending.length);
    const name = TAG_NAME.exec(this.#pending)?.[2];
    const isHarmless = name ? isHtmlName(name) : /^<!--/.test(this.#pending) && !this.#holdsContainer(this.#pending);
    if (this.#declared || (this.#pending !== '' && !(this.followsDocument && isHarmless))) {
      throw new AtompipeError('truncated', 'the input ends before the root element: it is cut off', position);
    }
    this.#skipJunk(this.#pending.length);
    if (this.followsDocument) this.reportJunk();
    else if (this.#junk) {
      const message = `not a feed: the input begins ${quote(this.#junk.text)}`;
      throw new AtompipeError('not-a-feed', message, this.#junk.position);
    } else throw new AtompipeError('empty', 'the input is empty', position);
  }

  reportJunk(): void {
    if (!this.#junk) return;
    const problem = `text outside the root element: ${quote(this.#junk.text)}`;
    this.listener.report.repair({ code: 'junk', problem, remedy: 'ignored' }, this.#junk.position);
  }

  #holdsContainer(text: string): boolean {
    return Object.keys(this.listener.vocabulary.containers).some((name) => text.includes(`<${name}`));
  }

  #skip(length: number): void {
    this.offset += length;
    this.#pending = this.#pending.slice(length);
  }

  #skipJunk(length: number): void {
    const text = this.#pending.slice(0, length);
    if (this.#junk) {
      if (this.#junk.text.length < 100) this.#junk.text += text.slice(0, 100);
    } else if (!isBlank(text)) {
      const start = skipSpace(text, 0);
      this.#junk = { text: text.slice(start, start + 100), position: this.listener.locate(this.offset + start) };
    }
    this.#skip(length);
  }

  #readText(): void {
    const next = this.#pending.indexOf('<');
    const length = next === -1 ? this.#pending.length : next;
    if (this.#inSubset) {
      this.#inSubset = !this.#pending.slice(0, length).includes('>');
      this.#skip(length);
    } else this.#skipJunk(length);
  }

  #readMarkup(): string | undefined {
    const text = this.#pending;
    const closer = text.startsWith('<!--') ? '-->' : text.startsWith('<?') && !/^<\?xml\s/.test(text) ? '?>' : '>';
    const isComplete = text.endsWith(closer) && (closer !== '-->' || text.length >= '<!---->'.length);
    if (!isComplete) this.#awaited = closer;
    else if (closer !== '>') this.#readRemark(text);
    else if (text.startsWith('<?')) this.#readDeclaration(text);
    else if (/^<!doctype\s/i.test(text) || (this.#inSubset && text.startsWith('<!'))) this.#readDoctypePart(text);
    else return this.#readTag(text);
    return undefined;
  }

  #repair(code: string, problem: string, at = 0): void {
    const position = this.listener.locate(this.offset + at);
    this.listener.report.repair({ code, problem, remedy: 'read all the same', harmless: true }, position);
  }

  #checkCharacters(text: string): void {
    const at = text.search(FORBIDDEN_CONTROL);
    if (at !== -1)
      this.#repair('forbidden-character', `XML forbids the character ${codePointName(text.charCodeAt(at))}`, at);
  }

  /** A comment or an instruction. */
  #readRemark(text: string): void {
    if (text.startsWith('<?')) {
      if (INSTRUCTION.test(text)) this.instructions.push(text);
      else this.#repair('declaration', 'an instruction has no name, or a reserved one');
    } else if (text.slice(4, -2).includes('--')) this.#repair('comment', 'a comment holds "--"');
    this.#checkCharacters(text);
    this.#skip(text.length);
  }

  #readDeclaration(text: string): void {
    if (this.#declared || (!this.followsDocument && this.offset > this.start && !this.#junk)) {
      this.#repair('declaration', 'the XML declaration is not at the very start');
    }
    if (!DECLARATION.test(text)) this.#repair('declaration', 'the XML declaration is malformed');
    const encoding = /encoding\s*=\s*["']?([^"'\s?>]+)/.exec(text)?.[1];
    if (encoding) this.listener.declaredEncoding(encoding, this.offset);
    this.#declared = true;
    this.#skip(text.length);
  }

  #readDoctypePart(text: string): void {
    const part = /[^"'[>]+|"[^"]*"|'[^']*'/y;
    let index = 0;
    while (part.test(text)) index = part.lastIndex;
    if (text[index] !== '[' && text[index] !== '>') {
      this.#awaited = '>';
      return;
    }
    if (/^<!doctype/i.test(text)) this.#readDoctypeStart(text.slice(0, index));
    this.#checkCharacters(text.slice(0, index));
    const [, name, doubleQuoted, singleQuoted] = ENTITY.exec(text) ?? [];
    if (name && !this.entities.has(name)) this.entities.set(name, doubleQuoted ?? singleQuoted ?? null);
    this.#inSubset ||= text[index] === '[';
    this.#declared = true;
    this.#skip(index + 1);
  }

  #readDoctypeStart(text: string): void {
    if (/^<!doctype\s+html\b/i.test(text)) this.#htmlDoctype = this.listener.locate(this.offset);
    const problem = this.#sawDoctype ? 'a second DOCTYPE' : DOCTYPE.test(text) ? undefined : 'the DOCTYPE is malformed';
    this.#sawDoctype = true;
    if (problem === undefined) return;
    // What begins a web page is no fault of a feed, so this waits for the root.
    if (this.#htmlDoctype) this.#doctypeProblem = problem;
    else this.#repair('doctype', problem);
  }

  #readTag(text: string): string | undefined {
    const [, slash, name = ''] = TAG_NAME.exec(text) ?? [];
    const local = localPart(name);
    const fail = (code: string, message: string): never => {
      throw new AtompipeError(code, message, this.listener.locate(this.offset));
    };
    if (text.startsWith('<\0')) fail('encoding', 'text in UTF-16 or UTF-32 follows other text');
    const { roots, records, containers } = this.listener.vocabulary;
    if (slash === '' && roots.includes(local)) return name;
    const isContainer = Object.entries(containers).flat(2).includes(local);
    const isRepeatedEndTag = slash !== '' && this.followsDocument;
    if (records.includes(local) || (isContainer && !isRepeatedEndTag)) {
      fail('truncated', `<${slash}${name}> stands outside a feed: part of the document is missing`);
    }
    if (this.#htmlDoctype) this.#page = this.#htmlDoctype;
    else if (slash === '' && /^(html|head)$/i.test(name)) this.#page = this.listener.locate(this.offset);
    else if (slash === '' && !isHtmlName(name) && !this.#junk && (this.#declared || !this.followsDocument)) {
      fail('not-a-feed', `not a feed: the root element is <${name}>`);
    } else {
      this.#beginsWithHtml ||= !this.#junk && isHtmlName(name);
      const next = text.indexOf('<', 1);
      this.#skipJunk(next === -1 ? text.length : next);
    }
    return undefined;
  }

  #webPage(): AtompipeError {
    const feeds = advertisedFeeds(this.#pending).feeds.slice(0, 10);
    const hint = feeds.length > 0 ? `; it points to ${feeds.join(', ')}` : '';
    return new AtompipeError(
      'web-page',
      `this is an HTML page, not a feed${hint}`,
      this.#page ?? this.#htmlDoctype ?? this.#junk?.position,
    );
  }
}
