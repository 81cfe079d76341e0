import { AtompipeError, type Position, quote, type Reporter } from '../diagnostics.js';
import { MIB } from '../limits.js';
import { isBlank, localPart, QUALIFIED_NAME, skipSpace } from './characters.js';
import type { DeclaredEntities } from './entities.js';
import { advertisedFeeds, isHtmlName } from './html.js';

export interface PrologListener {
  report: Reporter;
  locate(offset: number): Position;
  declaredEncoding(name: string, offset: number): void;
}

const ROOTS = new Set(['feed', 'entry', 'deleted-entry', 'rss', 'RDF', 'EncryptedData']);
const PARTS_OF_FEEDS = new Set(['feed', 'entry', 'item', 'channel', 'rss']);
const TAG_NAME = new RegExp(`^<(/?)(${QUALIFIED_NAME})`);
const ENTITY = /^<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')?/;
const DECLARATION =
  /^<\?xml\s+version\s*=\s*(["'])1\.\d+\1(?:\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)?(?:\s+standalone\s*=\s*(["'])(?:yes|no)\3)?\s*\?>$/;

/** Reads what stands outside root elements: declarations, comments, a DOCTYPE, junk, or a web page. */
export class Prolog {
  readonly entities: DeclaredEntities = new Map();
  /** The offset of the text that is not yet understood. */
  offset: number;
  #pending = '';
  /** An unfinished token is looked at again only once a piece ends like this. */
  #awaited = '';
  #tail = '';
  #declared = false;
  #inSubset = false;
  #junk: { text: string; position: Position } | undefined;
  #beginsWithHtml = false;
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
    return this.#pending === '' && !this.#declared && !this.#page;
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
        this.reportJunk();
        return root;
      }
    }
    return undefined;
  }

  end(): void {
    if (this.#page || (this.#beginsWithHtml && !this.followsDocument)) throw this.#webPage();
    const position = this.listener.locate(this.offset + this.#pending.length);
    const name = TAG_NAME.exec(this.#pending)?.[2];
    const isHarmless = name ? isHtmlName(name) : /^<!--/.test(this.#pending) && !/<(feed|rss)/.test(this.#pending);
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
    if (!text.endsWith(closer)) this.#awaited = closer;
    else if (closer !== '>') this.#skip(text.length);
    else if (text.startsWith('<?')) this.#readDeclaration(text);
    else if (/^<!doctype\s+html\b/i.test(text)) this.#page = this.listener.locate(this.offset);
    else if (/^<!doctype\s/i.test(text) || (this.#inSubset && text.startsWith('<!'))) this.#readDoctypePart(text);
    else return this.#readTag(text);
    return undefined;
  }

  #readDeclaration(text: string): void {
    const repair = (problem: string, remedy: string): void =>
      this.listener.report.repair({ code: 'declaration', problem, remedy }, this.listener.locate(this.offset));
    if (this.#declared || (!this.followsDocument && this.offset > this.start && !this.#junk)) {
      repair('the XML declaration is not at the very start', 'read all the same');
    }
    if (!DECLARATION.test(text)) repair('the XML declaration is malformed', 'read all the same');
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
    const [, name, doubleQuoted, singleQuoted] = ENTITY.exec(text) ?? [];
    if (name && !this.entities.has(name)) this.entities.set(name, doubleQuoted ?? singleQuoted ?? null);
    this.#inSubset ||= text[index] === '[';
    this.#declared = true;
    this.#skip(index + 1);
  }

  #readTag(text: string): string | undefined {
    const [, slash, name = ''] = TAG_NAME.exec(text) ?? [];
    const local = localPart(name);
    const fail = (code: string, message: string): never => {
      throw new AtompipeError(code, message, this.listener.locate(this.offset));
    };
    if (text.startsWith('<\0')) fail('encoding', 'text in UTF-16 or UTF-32 follows other text');
    if (slash === '' && ROOTS.has(local)) return name;
    if (PARTS_OF_FEEDS.has(local) && !(slash && this.followsDocument && local !== 'entry' && local !== 'item')) {
      fail('truncated', `<${slash}${name}> stands outside a feed: part of the document is missing`);
    }
    if (slash === '' && /^(html|head)$/i.test(name)) this.#page = this.listener.locate(this.offset);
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
    const feeds = advertisedFeeds(this.#pending).slice(0, 10);
    const hint = feeds.length > 0 ? `; it points to ${feeds.join(', ')}` : '';
    return new AtompipeError('web-page', `this is an HTML page, not a feed${hint}`, this.#page ?? this.#junk?.position);
  }
}
