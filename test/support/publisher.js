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

/** What a site does beside publishing. Each is taken from a real feed's history. */
export const HABITS = ['tidy', 'moving', 'fixed tail', 'ranked', 'cache', 'redating'];

/** A site that adds, edits, deletes, pins and restores posts, changes its page size, and has one habit. */
export class Publisher {
  posts = [];
  time = Date.UTC(2026, 0, 1);
  address = 'http://site.example/';
  builds = 0;

  constructor(random, habit) {
    Object.assign(this, { random, habit });
    this.isAtom = random() < 0.5;
    this.order = this.isAtom && habit === 'tidy' && random() < 0.5 ? 'updated' : 'published';
    this.isOldestFirst = random() < 0.15;
    this.isDated = this.isAtom || random() < 0.7;
    this.hasFreshIds = habit === 'moving' && random() < 0.3;
    this.size = this.#pick([8, 10, 15, 20]);
    for (let count = 0; count < 30; count++) this.#add();
    this.tail = this.#byDate(this.posts).slice(this.size - 3, this.size);
  }

  #pick(list) {
    return list[Math.floor(this.random() * list.length)];
  }

  #add() {
    this.time += Math.ceil(-Math.log(1 - this.random()) * 24) * HOUR + HOUR;
    const name = `p${this.posts.length}`;
    const [published, updated, weight] = [this.time, this.time, 0.2 + this.random()];
    this.posts.push({ name, slug: name, published, updated, weight, edits: 0, isLive: true });
  }

  #byDate(posts) {
    return posts.toSorted((a, b) => b[this.order] - a[this.order]);
  }

  /** The posts that the feed shows, but for a pin, newest first. */
  get window() {
    const live = this.#byDate(this.posts.filter((post) => post.isLive && post !== this.pinned));
    if (this.habit === 'fixed tail') {
      const tail = live.filter((post) => this.tail.includes(post));
      return [...live.filter((post) => !tail.includes(post)).slice(0, this.size - 3), ...tail];
    }
    // A ranked post fades with age, and a cache keeps each post for a time of its own.
    const faded = (post) => (live.indexOf(post) + 1) / post.weight;
    if (this.habit === 'ranked') return this.#byDate(live.toSorted((a, b) => faded(a) - faded(b)).slice(0, this.size));
    if (this.habit === 'cache') return live.filter((post) => faded(post) < this.size * 2);
    return live.slice(0, this.size);
  }

  step() {
    const { random, habit } = this;
    this.time += HOUR;
    for (let count = this.#pick([0, 1, 1, 2]); count > 0; count--) this.#add();
    const live = this.posts.filter(({ isLive }) => isLive);
    if (random() < 0.3) {
      const post = this.#pick(random() < 0.7 ? this.window : live);
      this.time += HOUR;
      Object.assign(post, { updated: this.time, edits: post.edits + 1 });
      if (habit === 'redating') post.published = this.time;
    }
    if (random() < 0.08) this.#pick(random() < 0.8 ? this.window : live).isLive = false;
    if (random() < 0.01) Object.assign(this.#pick(this.posts.filter(({ isLive }) => !isLive)) ?? {}, { isLive: true });
    if (habit === 'moving') this.#move();
    if (habit !== 'tidy') return;
    if (random() < 0.08) this.pinned = this.pinned ? undefined : this.#pick(live);
    if (random() < 0.05) this.size = this.#pick([8, 10, 15, 20]);
  }

  #move() {
    if (this.random() < 0.05) this.address = this.address.replace('http:', 'https:');
    if (this.random() < 0.03) this.address = `https://site${this.posts.length}.example/blog/`;
    if (this.random() < 0.1) this.#pick(this.window).slug += '-renamed';
  }

  /** The feed as it is served, and the posts in it. */
  snapshot() {
    const shown = this.isOldestFirst ? this.window.reverse() : this.window;
    if (this.habit === 'tidy' && this.random() < 0.05)
      shown.splice(Math.floor(this.random() * shown.length), 0, ...shown.splice(2, 1));
    if (this.pinned?.isLive) shown.unshift(this.pinned);
    const address = this.habit === 'moving' && this.random() < 0.03 ? 'http://localhost:4000/' : this.address;
    const linked = (href) => [{ rel: 'alternate', href }];
    const build = this.hasFreshIds ? `?build=${this.builds++}` : '';
    const updated = this.isDated ? iso(this.time) : undefined;
    const head = { kind: 'feed', id: address, title: 'Site', updated, links: linked(address) };
    const entries = shown.map(({ name, slug, published, updated, edits }) => ({
      kind: 'entry',
      id: address + slug + build,
      title: name,
      published: iso(published),
      updated: this.isAtom ? iso(updated) : undefined,
      links: linked(address + slug),
      summary: { type: 'text', value: `${name}, edit ${edits}` },
    }));
    const lists = { authors: [], contributors: [], categories: [], extensions: [] };
    return { records: [head, ...entries].map((record) => ({ ...lists, ...record })), shown };
  }
}
