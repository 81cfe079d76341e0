export const XHTML_NS = 'http://www.w3.org/1999/xhtml';
export const XML_NS = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NS = 'http://www.w3.org/2000/xmlns/';

/** The prefix bindings in force, undone in constant time for each binding as elements close. */
export class NamespaceScope {
  readonly #bindings = new Map<string, string>([['xml', XML_NS]]);
  readonly #undo: [prefix: string, previous: string | undefined][] = [];
  defaultUri = '';

  get mark(): number {
    return this.#undo.length;
  }

  get bindings(): ReadonlyMap<string, string> {
    return this.#bindings;
  }

  bind(prefix: string, uri: string): void {
    this.#undo.push([prefix, this.#bindings.get(prefix)]);
    this.#set(prefix, uri);
  }

  restore(mark: number): void {
    if (this.#undo.length === mark) return;
    for (const [prefix, previous] of this.#undo.splice(mark).reverse()) this.#set(prefix, previous);
  }

  #set(prefix: string, uri: string | undefined): void {
    if (uri === undefined) this.#bindings.delete(prefix);
    else this.#bindings.set(prefix, uri);
    if (prefix === '') this.defaultUri = uri ?? '';
  }
}

/** What stands in for the namespace of a prefix that is never declared. */
export const undeclaredNamespace = (prefix: string): string => `urn:x-undeclared:${encodeURIComponent(prefix)}`;
