import { usageError } from '../base/diagnostics.js';
import { hasScheme, isGlobalId } from '../model/iri.js';
import { listMarkOf } from '../model/marks.js';
import type { Evidence } from './evidence.js';
import type { MergeOptions } from './options.js';
import { archivesIn, byDocument, isStored, type Version } from './versions.js';

/** The options whose omission would lose entries. An archive keeps each until a run turns it off. */
export const REMEMBERED = { perSource: 'per-source', keepRevisions: 'keep-revisions', exactIds: 'exact-ids' } as const;
type Remembered = Pick<MergeOptions, keyof typeof REMEMBERED>;
type Gathered = Pick<Evidence, 'documents' | 'versions'>;
const KEYS = Object.keys(REMEMBERED) as (keyof Remembered)[];

/** An archive of an earlier release has no note of its options, but its entries show those that matter. */
function shownBy(versions: readonly Version[]): Remembered {
  const shown: Remembered = {};
  const byId = new Map<string, Version>();
  for (const version of versions) {
    const { id, guid, origin, date, document } = version;
    const other = byId.get(id);
    if (other?.document !== document) byId.set(id, version);
    else if (other.origin === origin) shown.keepRevisions ||= other.date !== date;
    else shown.perSource ||= guid === undefined ? hasScheme(id) : isGlobalId(guid);
  }
  return shown;
}

export function withRemembered<Options extends MergeOptions>(options: Options, gathered: Gathered): Options {
  const archives = archivesIn(gathered);
  if (archives.length === 0) return options;
  const noted = archives.flatMap(({ feed }) => listMarkOf(feed, 'options'));
  const shown = noted.length > 0 ? {} : shownBy(gathered.versions.filter(isStored));
  const all = { ...options };
  for (const key of KEYS) all[key] ??= shown[key] || noted.includes(REMEMBERED[key]);
  if (all.keepRevisions && all.dedupe?.length)
    throw usageError('the archive keeps revisions, which --dedupe would drop; add --no-keep-revisions to do that');
  return all;
}

/** Whether an input was merged with --per-source, so that a further merge without it would lose entries. */
export function wasMergedPerSource({ documents, versions }: Gathered): boolean {
  if (documents.some(({ feed }) => listMarkOf(feed, 'options').includes(REMEMBERED.perSource))) return true;
  return Array.from(byDocument(versions).values(), shownBy).some(({ perSource }) => perSource);
}

export function optionsMarkOf(options: Remembered): string {
  return KEYS.flatMap((key) => (options[key] ? REMEMBERED[key] : [])).join(' ');
}
