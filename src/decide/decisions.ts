import { quote } from '../base/diagnostics.js';
import { entryOf } from './records.js';
import type { InputDocument, Version } from './versions.js';

/** What becomes of a post. The feed that is written has the `version` of each that is new, the same or edited. */
export interface PostDecision {
  readonly kind: 'new' | 'same' | 'edited' | 'renamed' | 'deleted' | 'waiting' | 'ignored';
  readonly version: Version;
  /** The version that an edit replaces. */
  readonly before?: Version;
  readonly reason: string;
}

/** What is made of a snapshot as a whole. */
export interface FeedDecision {
  readonly kind: 'moved' | 'ignored';
  readonly version?: undefined;
  readonly document: InputDocument;
  readonly reason: string;
}

export type Decision = PostDecision | FeedDecision;

export function decisionsOfKind(decisions: readonly Decision[], ...kinds: PostDecision['kind'][]): PostDecision[] {
  return decisions.filter(
    (each): each is PostDecision => each.version !== undefined && kinds.some((kind) => kind === each.kind),
  );
}

/** The line of --verbose. */
export function explanationOf(decision: Decision): string {
  const { kind, version, reason } = decision;
  const { feed, feedId, file } = version ? version.document : decision.document;
  const entry = version && entryOf(version);
  const [title, address] = [(entry?.source ?? feed)?.title, version?.origin ?? feedId ?? file];
  const name = title && address ? `${title} (${address})` : (title ?? address ?? 'no feed');
  return `${name}: ${kind} ${entry ? quote(entry.title || version.id) : kind === 'moved' ? 'here' : 'this snapshot'}: ${reason}`;
}
