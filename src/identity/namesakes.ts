import { looksMadeUp } from '../model/ids.js';
import { hasScheme, isGlobalId } from '../model/iri.js';
import type { PostKey } from './key.js';
import { isOneId, scopeOf } from './labels.js';
import type { Post } from './post.js';
import { FEW, type PostsByKey } from './posts-by-key.js';
import type { Traits } from './traits.js';

const namesOnePost = (id: string, guid: string | undefined): boolean =>
  guid === undefined ? hasScheme(id) : isGlobalId(guid);

/** Of the posts that are filed under a version's id or guid, tells which have it in the same sense. */
export class Namesakes<Version extends PostKey> {
  constructor(
    private readonly posts: PostsByKey<Version>,
    private readonly traitsOf: (version: Version) => Traits,
    private readonly perSource = false,
  ) {}

  hasSameId(version: Version, { id, latest }: Post<Version>): boolean {
    if (this.perSource && version.origin !== latest.origin) return false;
    // Records that came with no feed take the origin of the archive that they go into.
    const isSameFeed = !version.origin || !latest.origin || scopeOf(version.origin) === scopeOf(latest.origin);
    const guid = version.guid ?? latest.guid;
    // They differ in http and https, which only in RSS and JSON Feed is no difference.
    if (!isOneId(id, version.id) && version.guid !== (latest.guid ?? id)) return guid !== undefined && isSameFeed;
    if (isSameFeed || namesOnePost(id, guid)) return true;
    // A local id in two feeds. If it is one that we made, the feeds once had the same id.
    const [a, b] = [this.traitsOf(version), this.traitsOf(latest)];
    const agreements = Number(a.link !== '' && a.link === b.link) + Number(a.title !== '' && a.title === b.title);
    return agreements >= (looksMadeUp(id) ? 1 : 2);
  }

  /** The posts under `label`, less some that hasSameId() would turn down. Of a crowd, `most` for each reason to be there. */
  near(label: string, version: Version, most?: number): readonly Post<Version>[] {
    const all = this.posts.under(label);
    const { origin, guid } = version;
    if (all.length <= FEW) return all;
    if (this.perSource) return this.ofOrigin(label, origin, most);
    if (!origin || (guid !== undefined && isGlobalId(guid))) return all;
    const { link, title } = this.traitsOf(version);
    const keys = [`feed ${scopeOf(origin)}`, 'any feed', `link ${link}`, `title ${title}`, `both ${link} ${title}`];
    return this.posts.withKeys(label, this.#keysOf, keys, most);
  }

  ofOrigin(label: string, origin: string | undefined, most?: number): readonly Post<Version>[] {
    const all = this.posts.under(label);
    if (all.length > FEW) return this.posts.withKeys(label, this.#originKeyOf, [`${origin}`], most);
    return all.filter(({ latest }) => latest.origin === origin);
  }

  readonly #originKeyOf = ({ latest }: Post<Version>): string[] => [`${latest.origin}`];

  readonly #keysOf = ({ id, latest }: Post<Version>): string[] => {
    if (!latest.origin || namesOnePost(id, latest.guid)) return ['any feed'];
    const { link, title } = this.traitsOf(latest);
    const looks = looksMadeUp(id)
      ? [link && `link ${link}`, title && `title ${title}`]
      : [link && title && `both ${link} ${title}`];
    return [`feed ${scopeOf(latest.origin)}`, ...looks.filter(Boolean)];
  };
}
