import { AtompipeError, createReporter } from '../diagnostics.js';
import { MAX_DEPTH, nestedTooDeep } from '../limits.js';
import type { XmlElement, XmlNode } from './element.js';
import { declarationXml } from './escape.js';
import { RootParser } from './root-parser.js';
import { TextWindow } from './text-window.js';

const STRICT = { report: createReporter(undefined, true), maxRecordSize: Number.POSITIVE_INFINITY, exact: true };

function unbalanced(): never {
  throw new AtompipeError('malformed', 'its tags are not balanced');
}

function heightOf(nodes: readonly XmlNode[]): number {
  let height = 0;
  for (const node of nodes) if (typeof node !== 'string') height = Math.max(height, 1 + heightOf(node.children));
  return height;
}

/** Reads markup that must be well formed as it stands, and will have `depth` elements around it. */
export function parseFragment(markup: string, defaultUri: string, depth = 1): XmlNode[] {
  const window = new TextWindow();
  window.append(`<value${declarationXml('', defaultUri)}>${markup}</value>`);
  let nodes: XmlNode[] = [];
  const item = ({ children }: XmlElement): void => {
    if (parser.committed !== window.end) unbalanced();
    nodes = children;
  };
  const handler = { item, openContainer: unbalanced, closeContainer: unbalanced, strayText: unbalanced };
  const parser = new RootParser('value', 0, window, new Map(), handler, STRICT);
  parser.advance(false);
  if (depth + heightOf(nodes) > MAX_DEPTH) throw nestedTooDeep({});
  return parser.done ? nodes : unbalanced();
}
