import { quote, type Repair } from '../diagnostics.js';
import { loadEntities } from '../lazy.cjs';
import { MAX_DEPTH, MAX_ENTITY_EXPANSION } from '../limits.js';
import { codePointName, FORBIDDEN_CHARACTERS, QUALIFIED_NAME } from './characters.js';
import { escapeAttribute } from './escape.js';

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map([
  ['amp', '&'],
  ['lt', '<'],
  ['gt', '>'],
  ['quot', '"'],
  ['apos', "'"],
]);

/** The entities of a document's DOCTYPE: the text of each, or null for an external one. */
export type DeclaredEntities = Map<string, string | null>;

/** Thrown with no position: the caller knows where the record is. */
export class ExpansionTooLarge extends Error {}

const SURROGATE_PAIR = '&#(?:5[56]\\d{3}|[xX][dD][89abAB]\\w\\w);&#(?:5[67]\\d{3}|[xX][dD][c-fC-F]\\w\\w);';
const REFERENCE = `${SURROGATE_PAIR}|&(?:#\\d+;|#[xX][\\da-fA-F]+;|${QUALIFIED_NAME};)?`;
const NEEDS_A_LOOK = new RegExp(`${REFERENCE}|<|\\]\\]>|${FORBIDDEN_CHARACTERS.source}`, 'gu');
const REFERENCES = new RegExp(REFERENCE, 'g');

function codeOf(reference: string): number {
  return /^&#x/i.test(reference) ? Number.parseInt(reference.slice(3), 16) : Number.parseInt(reference.slice(2), 10);
}

function forbiddenCharacter(code: number): Repair {
  return {
    code: 'forbidden-character',
    problem: `XML forbids the character ${codePointName(code)}`,
    remedy: 'dropped',
  };
}

export function bareCharacter(text: string, escaped: string): Repair {
  const problem = `${quote(text)} is not escaped as ${escaped}`;
  return { code: 'bare-character', problem, remedy: 'kept as text', harmless: true };
}

/** Makes character data well formed, and expands declared entities within what is left of the document's allowance. */
export class TextMender {
  readonly #expansions = new Map<string, string>();
  #depth = 0;

  constructor(
    private readonly entities: DeclaredEntities,
    public expanded: number,
    private readonly onRepair: (repair: Repair, offset: number) => void,
  ) {}

  mend(text: string, start: number, place: 'text' | 'attribute' = 'text'): string {
    return text.replace(NEEDS_A_LOOK, (found: string, index: number) => {
      if (PREDEFINED_ENTITIES.has(found.slice(1, -1)) || (found === ']]>' && place === 'attribute')) return found;
      const report = (repair: Repair): void => this.onRepair(repair, start + index);
      if (found.startsWith('&')) return escapeAttribute(this.#resolve(found, report)).replaceAll("'", '&apos;');
      const escaped = escapeAttribute(found);
      report(escaped === found ? forbiddenCharacter(found.charCodeAt(0)) : bareCharacter(found, escaped));
      return escaped === found ? '' : escaped;
    });
  }

  dropForbidden(text: string, start: number): string {
    return text.replace(FORBIDDEN_CHARACTERS, (found: string, index: number) => {
      this.onRepair(forbiddenCharacter(found.charCodeAt(0)), start + index);
      return '';
    });
  }

  #resolve(reference: string, report: (repair: Repair) => void): string {
    if (reference === '&') {
      report(bareCharacter('&', '&amp;'));
      return '&';
    }
    if (reference.startsWith('&#')) return resolveCharacter(reference, report);
    const name = reference.slice(1, -1);
    const predefined = PREDEFINED_ENTITIES.get(name);
    if (predefined !== undefined) return predefined;
    const declared = this.entities.get(name);
    if (typeof declared === 'string') return this.#expand(name, declared, report);
    if (declared === null) {
      report({
        code: 'external-entity',
        problem: `the external entity ${reference} is never read`,
        remedy: 'kept as text',
      });
      return reference;
    }
    const decoded = loadEntities().decodeHTMLStrict(reference);
    const problem = `XML does not define the entity ${reference}`;
    const isKnown = decoded !== reference;
    report({
      code: 'undefined-entity',
      problem,
      remedy: isKnown ? 'read as in HTML' : 'kept as text',
      harmless: isKnown,
    });
    return decoded;
  }

  #expand(name: string, declared: string, report: (repair: Repair) => void): string {
    const before = this.expanded;
    let text = this.#expansions.get(name);
    if (text === undefined) {
      if (++this.#depth > MAX_DEPTH / 8) throw new ExpansionTooLarge();
      if (declared.includes('<')) {
        report({ code: 'markup-entity', problem: `the entity &${name}; holds markup`, remedy: 'kept as text' });
      }
      // XML 1.0 appendix D: character references are replaced at the declaration, and the result is read again.
      const replacement = declared.replace(/&#(?:38|x26);/g, '&').replace(FORBIDDEN_CHARACTERS, '');
      text = replacement.replace(REFERENCES, (reference) => this.#resolve(reference, report));
      this.#depth--;
      this.#expansions.set(name, text);
    }
    // An empty one counts too: the count also tells that the text was changed.
    this.expanded = before + Math.max(text.length, 1);
    if (this.expanded > MAX_ENTITY_EXPANSION) throw new ExpansionTooLarge();
    return text;
  }
}

function resolveCharacter(reference: string, report: (repair: Repair) => void): string {
  const codes = reference.slice(0, -1).split(';').map(codeOf);
  if (codes.length > 1 || reference.startsWith('&#X')) {
    report({
      code: 'character-reference',
      problem: `${reference} is not how XML names a character`,
      remedy: 'read as meant',
      harmless: true,
    });
  }
  const text = codes.map((code) => (code <= 0x10ffff ? String.fromCodePoint(code) : '\uFFFF')).join('');
  const allowed = text.replace(FORBIDDEN_CHARACTERS, '');
  if (allowed !== text) report(forbiddenCharacter(codes[0] ?? 0));
  return allowed;
}
