/** One post, however many versions of it there are. */
export interface Post<Version> {
  /** The id under which it was first met. */
  readonly id: string;
  /** It is in an archive. */
  readonly isStored: boolean;
  readonly first: Version;
  latest: Version;
}

/** The versions of one post in one document. */
export interface Occurrence<Version> {
  readonly first: Version;
  readonly versions: readonly Version[];
  /** Set if other items have its id: the ids that it may get in place of that one, the best first. */
  readonly splitIds?: readonly string[];
  /** Another item of its document differs from it only in an extension. */
  readonly hasTwin?: boolean;
  readonly post?: Post<Version>;
  /** Its post was first met under another id. */
  readonly isRenamed?: boolean;
  /** It is a new post under the id that another had. */
  readonly hasTakenId?: boolean;
}

/** A version with its post. */
export interface Match<Version> {
  readonly version: Version;
  readonly post: Post<Version>;
  readonly isRenamed: boolean;
}

export function newPost<Version>(id: string, first: Version, isStored = false): Post<Version> {
  return { id, isStored, first, latest: first };
}
