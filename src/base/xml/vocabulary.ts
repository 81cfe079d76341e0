/** What the parser must know of a kind of document to stream it and to mend it. All names are local names. */
export interface Vocabulary {
  /** The elements that can be a root. */
  readonly roots: readonly string[];
  /** The roots whose children are streamed, each with those of its children whose children are streamed too. */
  readonly containers: Readonly<Record<string, readonly string[]>>;
  /** Children of containers that must be whole: where an unclosed one ends is never guessed. */
  readonly records: readonly string[];
  /** Other elements whose children are fields, and not markup. */
  readonly groups: readonly string[];
  /** Fields of groups. One of these does not show that the element around it has ended. */
  readonly innerFields: readonly string[];
  /** Fields in which a stray tag is text, unless their `type` says HTML. */
  readonly plainFields: readonly string[];
  /** What a prefix that is never declared stands for. */
  readonly namespaces: ReadonlyMap<string, string>;
}

export function combined(parts: readonly Partial<Vocabulary>[]): Vocabulary {
  const all = (key: Exclude<keyof Vocabulary, 'containers' | 'namespaces'>): string[] => [
    ...new Set(parts.flatMap((part) => part[key] ?? [])),
  ];
  return {
    roots: all('roots'),
    containers: Object.assign(Object.create(null), ...parts.map(({ containers }) => containers)),
    records: all('records'),
    groups: all('groups'),
    innerFields: all('innerFields'),
    plainFields: all('plainFields'),
    namespaces: new Map(parts.flatMap(({ namespaces = [] }) => [...namespaces])),
  };
}
