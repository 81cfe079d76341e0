/** A seeded generator of numbers from 0 up to 1. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 2654435761) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

const HOUR = 3600_000;
const iso = (time) => new Date(time).toISOString().replace(/\.\d+/, '');

/** A site that adds, edits, deletes, pins, moves and restores posts, and changes its page size. */
export class Publisher {
  posts = [];
  time = Date.UTC(2026, 0, 1);

  constructor(random) {
    this.random = random;
    this.isAtom = random() < 0.5;
    this.order = this.isAtom && random() < 0.5 ? 'updated' : 'published';
    this.isOldestFirst = random() < 0.15;
    this.isDated = this.isAtom || random() < 0.7;
    this.size = this.#pick([8, 10, 15, 20]);
    for (let count = 0; count < 12; count++) this.#add();
  }

  #pick(list) {
    return list[Math.floor(this.random() * list.length)];
  }

  #add() {
    this.time += Math.ceil(-Math.log(1 - this.random()) * 24) * HOUR + HOUR;
    this.posts.push({
      name: `p${this.posts.length}`,
      published: this.time,
      updated: this.time,
      edits: 0,
      isLive: true,
    });
  }

  /** The posts that the feed shows for their dates, newest first. */
  get window() {
    const live = this.posts.filter((post) => post.isLive && post !== this.pinned);
    return live.sort((a, b) => b[this.order] - a[this.order]).slice(0, this.size);
  }

  step() {
    const { random } = this;
    this.time += HOUR;
    for (let count = this.#pick([0, 1, 1, 2]); count > 0; count--) this.#add();
    const live = this.posts.filter(({ isLive }) => isLive);
    if (random() < 0.3) {
      const post = this.#pick(random() < 0.7 ? this.window : live);
      this.time += HOUR;
      Object.assign(post, { updated: this.time, edits: post.edits + 1 });
    }
    if (random() < 0.3) this.#pick(random() < 0.8 ? this.window : live).isLive = false;
    if (random() < 0.08) Object.assign(this.#pick(this.posts.filter(({ isLive }) => !isLive)) ?? {}, { isLive: true });
    if (random() < 0.08) this.pinned = this.pinned ? undefined : this.#pick(live);
    if (random() < 0.05) this.size = this.#pick([8, 10, 15, 20]);
  }

  /** The feed as it is served, and the posts in it. */
  snapshot() {
    const shown = this.isOldestFirst ? this.window.reverse() : this.window;
    if (this.random() < 0.05) shown.splice(Math.floor(this.random() * shown.length), 0, ...shown.splice(2, 1));
    if (this.pinned?.isLive) shown.unshift(this.pinned);
    const head = { kind: 'feed', id: 'urn:site', title: 'Site', updated: this.isDated ? iso(this.time) : undefined };
    const entries = shown.map(({ name, published, updated, edits }) => ({
      kind: 'entry',
      id: `urn:${name}`,
      title: name,
      published: iso(published),
      updated: this.isAtom ? iso(updated) : undefined,
      summary: { type: 'text', value: `edit ${edits}` },
    }));
    const lists = { authors: [], contributors: [], categories: [], links: [], extensions: [] };
    return { records: [head, ...entries].map((record) => ({ ...lists, ...record })), shown };
  }
}
