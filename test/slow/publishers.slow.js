import t from 'tap';
import { MergeStage } from '../../dist/lib/streams/merge.js';
import { titlesIn } from '../support/library.js';
import { HABITS, Publisher, seeded } from '../support/publisher.js';

const PUBLISHERS = Number(process.env.PUBLISHERS ?? 40);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 90_000);
const RUNS = 40;
/** Until a ranking or a cache has shown its habit, a post that leaves it can look just like a deletion. */
const EXPECTED = {
  tidy: { leastFound: 0.65 },
  moving: { leastFound: 0.6 },
  'fixed tail': {},
  ranked: { mostLost: 0.005 },
  cache: { mostLost: 0.005 },
  redating: {},
};

function merged(archive, records, now) {
  const stage = new MergeStage({ inferDeletions: true, now: new Date(now), archive });
  for (const record of records) stage.write(record);
  return [...stage.end()];
}

/** The archive after all runs, and the posts that a fresh snapshot has shown since they were last restored. */
function replayed(site, random) {
  const [served, shown, deletedInside] = [[], new Set(), new Set()];
  let archive = [];
  for (let run = 0; run < RUNS; run++) {
    site.step();
    const isStale = run > 3 && run < RUNS - 1 && random() < 0.05;
    const snapshot = isStale ? served.at(-1 - Math.floor(random() * 3)) : site.snapshot();
    archive = merged(archive, snapshot.records, site.time);
    if (isStale) continue;
    for (const post of served.at(-1)?.shown ?? []) {
      const isInside = post[site.order] > site.window.at(-1)[site.order];
      if (!post.isLive && isInside && run < RUNS - 5) deletedInside.add(post);
    }
    served.push(snapshot);
    for (const post of snapshot.shown) shown.add(post);
    for (const post of shown) if (!post.isLive) shown.delete(post);
  }
  return { titles: titlesIn(archive), shown: [...shown], deleted: [...deletedInside].filter(({ isLive }) => !isLive) };
}

for (const habit of HABITS) {
  t.test(`publishers that are ${habit}`, async (t) => {
    const count = { posts: 0, lost: 0, doubled: 0, deleted: 0, found: 0 };
    for (let seed = FIRST_SEED; seed < FIRST_SEED + PUBLISHERS; seed++) {
      const random = seeded(seed);
      const { titles, shown, deleted } = replayed(new Publisher(random, habit), random);
      const kept = new Set(titles);
      count.posts += shown.length;
      count.lost += shown.filter(({ name }) => !kept.has(name)).length;
      count.doubled += titles.length - kept.size;
      count.deleted += deleted.length;
      count.found += deleted.filter(({ name }) => !kept.has(name)).length;
    }
    t.comment(JSON.stringify(count));
    t.ok(count.doubled <= count.posts / 1000, 'next to no post is held twice');
    const { mostLost = 0, leastFound = 0 } = EXPECTED[habit];
    t.ok(count.lost <= count.posts * mostLost, 'live posts stay');
    if (leastFound) t.ok(count.found >= count.deleted * leastFound, 'deleted posts go');
  });
}
