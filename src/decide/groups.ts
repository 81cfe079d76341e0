import { digestOf } from '../base/digest.js';
import { groupBy } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import { standInsOf } from '../model/identity/key.js';
import { idLabel, scopeOf } from '../model/identity/labels.js';
import { isGlobalId } from '../model/iri.js';
import { listMarkOf } from '../model/marks.js';
import type { Memory } from './memory.js';
import { wordsIn } from './memory.js';
import type { InputDocument, Posts } from './versions.js';

// Which sources affect each other. A source is decided alone, unless an id, a move or a tombstone links it to another, or
// one input holds both. Nothing else knows this: decide() takes whatever it is given for one group.

/** The names by which an input touches others. */
export interface Links {
  /** The sources that it speaks for. */
  readonly sources: readonly string[];
  readonly others: readonly string[];
}

export interface Group {
  /** Undefined if the run has no archive. */
  readonly stored: Posts | undefined;
  readonly snapshots: Posts;
  readonly memory: Memory;
  /** By their places, in order. Those that have not been read are among them. */
  readonly inputs: ReadonlyMap<number, Links>;
}

export const linkNameOf = (origin: string | undefined): string => `@${scopeOf(origin).toLowerCase()}`;

/** Digests, as the memory has them. Two ids that share one only make a group larger. */
function namesOfPosts({ versions, tombstones }: Omit<Posts, 'documents'>): string[] {
  const names: string[] = [];
  const add = (id: string): void => {
    const label = idLabel(id);
    names.push(digestOf(id));
    if (label !== id) names.push(digestOf(label));
  };
  for (const { id, guid, alias } of versions) {
    add(id);
    if (guid !== undefined && guid !== id && isGlobalId(guid)) add(guid);
    if (alias !== undefined) add(alias);
  }
  for (const { ref } of tombstones) add(ref);
  return names;
}

function linksOf(input: Posts): Links {
  const origins = new Set([
    ...input.documents.map(({ feedId }) => feedId),
    ...[...input.versions, ...input.tombstones].map(({ origin }) => origin),
  ]);
  const formerIds = input.documents.flatMap(({ feed }) => [...listMarkOf(feed, 'was'), ...standInsOf(feed)]);
  return {
    sources: Array.from(origins, linkNameOf),
    others: [...formerIds.map(linkNameOf), ...namesOfPosts(input)],
  };
}

/** Sets of names that are joined by what they share. */
class Partition {
  readonly #parents = new Map<string, string>();

  rootOf(name: string): string {
    let root = name;
    for (
      let parent = this.#parents.get(root);
      parent !== undefined && parent !== root;
      parent = this.#parents.get(root)
    )
      root = parent;
    if (root !== name) this.#parents.set(name, root);
    return root;
  }

  join(first: string, others: Iterable<string>): void {
    const root = this.rootOf(first);
    this.#parents.set(root, root);
    for (const name of others) this.#parents.set(this.rootOf(name), root);
  }
}

function splitBy<Key>(
  { documents, versions, tombstones }: Posts,
  keyOf: (document: InputDocument) => Key,
): Map<Key, Posts> {
  const [ownVersions, ownTombstones] = [
    groupBy(versions, ({ document }) => keyOf(document)),
    groupBy(tombstones, ({ document }) => keyOf(document)),
  ];
  const postsOf = (key: Key, own: InputDocument[]): Posts => ({
    documents: own,
    versions: ownVersions.get(key) ?? [],
    tombstones: ownTombstones.get(key) ?? [],
  });
  return new Map(Array.from(groupBy(documents, keyOf), ([key, own]) => [key, postsOf(key, own)]));
}

/** Gives the name of the group that a source is in. */
function groupFinder(stored: Posts | undefined, memory: Memory, inputs: readonly Links[]): (source: string) => string {
  const speaksForArchive = ({ feed, feedId }: InputDocument): boolean =>
    !isMergedFeed(feed) || inputs.some(({ sources }) => sources.includes(linkNameOf(feedId)));
  // An archive of one feed has that feed's head, which any input may change.
  if (stored?.documents.some(speaksForArchive)) return () => '';
  const partition = new Partition();
  const known = new Set<string>();
  const addSource = (origin: string | undefined, names: readonly string[]): void => {
    known.add(linkNameOf(origin));
    partition.join(linkNameOf(origin), names);
  };
  for (const [origin, versions] of groupBy(stored?.versions ?? [], ({ origin }) => origin))
    addSource(origin, namesOfPosts({ versions, tombstones: [] }));
  for (const [origin, tombstones] of groupBy(stored?.tombstones ?? [], ({ origin }) => origin))
    addSource(origin, namesOfPosts({ versions: [], tombstones }));
  for (const [origin, { movedTo, shown }] of memory) {
    if (movedTo) known.add(linkNameOf(movedTo));
    addSource(origin, [...(movedTo ? [linkNameOf(movedTo)] : []), ...wordsIn(shown)]);
  }
  for (const { sources, others } of inputs) partition.join(sources[0] ?? '', [...sources, ...others]);
  // A feed at an unknown address may be any source that has no input.
  const arriving = inputs.flatMap(({ sources }) => sources);
  const groupsWithInput = new Set(arriving.map((source) => partition.rootOf(source)));
  const absent = [...known].filter((source) => !groupsWithInput.has(partition.rootOf(source)));
  const unknown = arriving.filter((source) => !known.has(source));
  if (absent[0] !== undefined && unknown.length > 0) partition.join(absent[0], [...absent, ...unknown]);
  return (source) => partition.rootOf(source);
}

/** `unread` has the links of the inputs that have not been read, by their places. */
export function groupsIn(
  stored: Posts | undefined,
  snapshots: Posts,
  memory: Memory,
  unread: ReadonlyMap<number, Links> = new Map(),
): Group[] {
  const read = Array.from(
    splitBy(snapshots, ({ input }) => input),
    ([input, posts]) => [input, linksOf(posts)] as const,
  );
  const inputs = new Map([...read, ...unread].sort(([a], [b]) => a - b));
  const find = groupFinder(stored, memory, [...inputs.values()]);
  const names = new Map<string | undefined, string>();
  const groupOfOrigin = (origin: string | undefined): string =>
    names.get(origin) ?? (names.set(origin, find(linkNameOf(origin))).get(origin) as string);
  const groupOfInput = (input: number): string => find(inputs.get(input)?.sources[0] ?? '');
  const ownInputs = groupBy([...inputs], ([input]) => groupOfInput(input));
  const ownSnapshots = splitBy(snapshots, ({ input }) => groupOfInput(input));
  const versions = groupBy(stored?.versions ?? [], ({ origin }) => groupOfOrigin(origin));
  const tombstones = groupBy(stored?.tombstones ?? [], ({ origin }) => groupOfOrigin(origin));
  const memories = groupBy([...memory], ([origin]) => groupOfOrigin(origin));
  return Array.from(
    new Set([ownInputs, versions, tombstones, memories].flatMap((each) => [...each.keys()])),
    (name) => ({
      stored: stored && {
        documents: stored.documents,
        versions: versions.get(name) ?? [],
        tombstones: tombstones.get(name) ?? [],
      },
      snapshots: ownSnapshots.get(name) ?? { documents: [], versions: [], tombstones: [] },
      memory: new Map(memories.get(name)),
      inputs: new Map(ownInputs.get(name)),
    }),
  );
}
