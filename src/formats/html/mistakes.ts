// Liquid gives nothing for a name that it does not know, and drops a block that has no place. A slip of the finger would
// then publish pages with no posts. So a template is checked, with all that it takes in, before it is filled.

import type { BlockTag, Template, Variable } from 'liquidjs';
import { AtompipeError, quote } from '../../base/diagnostics.js';
import { loadLiquid } from '../../base/lazy.cjs';
import { didYouMean, nearMiss } from '../../base/nearest.js';
import { getOwn } from '../../model/shapes.js';
import { NAMES, OPEN } from './names.js';

const OF_ANY_LIST = /^(size|first|last|length|\d+)$/;
/** A path, and filters that give some of the same items. */
const SAME_ITEMS =
  /^([\w.[\]-]+)(?:\s*\|\s*(?:sort\w*|reverse|where\w*|reject\w*|find|slice|uniq|compact|first|last)\b[^|]*)*$/;
/** A layout may leave out the second. */
const [MAIN, ASIDE] = ['main', 'aside'];

function mistakeAt({ token }: Template, message: string): AtompipeError {
  const [line, column] = token.getPosition();
  return new AtompipeError('template', `bad template: ${message}`, { file: token.file ?? '<template>', line, column });
}

function childrenOf(tag: Template, withParts: boolean): Template[] {
  try {
    return tag.children ? loadLiquid().toValueSync(tag.children(withParts, true)) : [];
  } catch (error) {
    const isPlaced = error instanceof loadLiquid().LiquidError || error instanceof AtompipeError;
    throw isPlaced ? error : mistakeAt(tag, (error as Error).message);
  }
}

/** In the order of the text, with those of the parts that are taken in. */
export function tagsIn(templates: readonly Template[], found = new Set<Template>()): Set<Template> {
  for (const tag of templates) if (!found.has(tag)) tagsIn(childrenOf(tag, true), found.add(tag));
  return found;
}

/** Whether it takes in a part whose name is known only when it is filled. */
export const takesInAnyPart = (tag: Template): boolean => tag.partialScope !== undefined && !tag.partialScope();

/** The names that a tag sets, each with the expression that it is set to. */
function namesSetBy(tag: Template): [name: string, expression: string][] {
  const { args = '' } = tag.token as { args?: string };
  const loop = /^([\w-]+)\s+in\s+([^\s|]+)/.exec(args) ?? /^([\w-]+)\s*=\s*(.*)/s.exec(args);
  const given = new Map(
    [...(loop ? [loop] : args.matchAll(/([\w-]+)\s*:\s*([^\s,]+)/g))].map(([, name, value]) => [name, value?.trim()]),
  );
  const names = [
    ...Array.from(tag.localScope?.() ?? [], ({ content }) => content),
    ...(tag.blockScope?.() ?? []),
    ...Array.from(tag.partialScope?.()?.scope ?? [], (name) => (typeof name === 'string' ? name : name[0])),
  ];
  return names.map((name) => [name, given.get(name) ?? '']);
}

/** The kinds of value that each name has anywhere in a template and its parts. */
class Kinds {
  readonly #byName = new Map(Object.entries(NAMES.template ?? {}).map(([name, kind]) => [name, [kind]]));

  constructor(tags: Iterable<Template>) {
    // Liquid's own.
    for (const name of ['forloop', 'continue']) this.#byName.set(name, [OPEN]);
    for (const [name, expression] of Array.from(tags, namesSetBy).flat()) {
      const path = SAME_ITEMS.exec(expression)?.[1]
        ?.split(/[.[\]]+/)
        .filter(Boolean);
      const { kinds } = path ? this.follow(path) : { kinds: [] };
      this.#byName.set(name, [...new Set([...(this.#byName.get(name) ?? []), ...(kinds.length > 0 ? kinds : [OPEN])])]);
    }
  }

  /** The kinds at the end of a path. If there is none, `unknown` is the step that fails, and `known` are those that would not. */
  follow([first, ...steps]: Variable['segments']): { kinds: string[]; unknown?: string; known?: string[] } {
    let kinds = typeof first === 'string' ? this.#byName.get(first) : [OPEN];
    if (!kinds) return { kinds: [], unknown: String(first), known: [...this.#byName.keys()] };
    for (const step of steps) {
      if (typeof step === 'object' || kinds.includes(OPEN)) return { kinds: [OPEN] };
      const name = String(step);
      if (OF_ANY_LIST.test(name)) continue;
      const next: string[] = kinds.flatMap((kind) => getOwn(NAMES[kind], name) ?? []);
      if (next.length === 0)
        return { kinds: next, unknown: name, known: kinds.flatMap((kind) => Object.keys(NAMES[kind] ?? {})) };
      kinds = next;
    }
    return { kinds };
  }
}

function checkBlocks(layout: Template): void {
  const isBlock = (tag: Template): tag is BlockTag => tag instanceof loadLiquid().BlockTag;
  const own = childrenOf(layout, false);
  const outer = childrenOf(layout, true).slice(own.length);
  const [filled, places] = [own.filter(isBlock), [...tagsIn(outer)].filter(isBlock)];
  const namesOf = (blocks: BlockTag[]): string[] => blocks.map(({ block }) => block);
  if (filled.length === 0 && !namesOf(places).includes('') && own.some(({ token }) => token.getText().trim()))
    throw mistakeAt(layout, `the layout shows only what stands in a block, such as {% block ${MAIN} %}`);
  for (const tag of filled.filter(({ block }) => !namesOf(places).includes(block))) {
    const free = places.filter(({ block }) => !namesOf(filled).includes(block));
    const meant = nearMiss(tag.block, namesOf(free));
    const misspelt = [MAIN, ASIDE].includes(tag.block) && free.find(({ block }) => block === meant);
    if (misspelt)
      throw mistakeAt(misspelt, `no page fills a block ${quote(misspelt.block)}${didYouMean(tag.block, quote)}`);
    if (tag.block !== ASIDE)
      throw mistakeAt(
        (tag.block === MAIN && outer[0]) || tag,
        `the layout has no block ${quote(tag.block)}${didYouMean(meant, quote)}`,
      );
  }
}

/** Throws at the first name or block that leads nowhere. `ownKeys` are those that the user has added to entries. */
export function checkTemplate(parsed: Template[], ownKeys: ReadonlySet<string>): void {
  const { analyzeSync, LayoutTag } = loadLiquid();
  const tags = [...tagsIn(parsed)];
  const isWhole = !tags.some(takesInAnyPart);
  for (const tag of isWhole ? tags : []) if (tag instanceof LayoutTag) checkBlocks(tag);
  const kinds = new Kinds(tags);
  for (const variable of Object.values(analyzeSync(parsed).variables).flat()) {
    const { unknown, known = [] } = kinds.follow(variable.segments);
    if (unknown === undefined || ownKeys.has(unknown) || (!isWhole && unknown === variable.segments[0])) continue;
    const { file = '<template>', row: line, col: column } = variable.location;
    const message = `bad template: there is no value ${quote(String(variable))}${didYouMean(nearMiss(unknown, known), quote)}`;
    throw new AtompipeError('template', message, { file, line, column });
  }
}
