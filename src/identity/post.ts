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
  first: Version;
  versions: Version[];
  /** Other items have its id. */
  sharesId: boolean;
  /** One of them has its link, title and date too. */
  needsTextInId?: boolean;
  post?: Post<Version>;
  /** Its post was first met under another id. */
  isRenamed?: boolean;
}
