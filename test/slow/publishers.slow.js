import t from 'tap';
import { MergeStage } from '../../dist/lib/streams/merge/stage.js';
import { titlesIn } from '../support/library.js';
import { Publisher, seeded } from '../support/publisher.js';

const PUBLISHERS = Number(process.env.PUBLISHERS ?? 300);
const RUNS = 40;

function merged(archive, records, now) {
  const stage = new MergeStage({ inferDeletions: true, now: new Date(now) });
  for (const record of records) stage.write(record);
  stage.beginArchive();
  for (const record of archive) stage.write(record);
  return [...stage.end()];
}

t.test('no live post is lost, and most deletions inside the stretch are found', async (t) => {
  const lost = [];
  let [found, deletions] = [0, 0];
  for (let seed = 0; seed < PUBLISHERS; seed++) {
    const random = seeded(seed);
    const site = new Publisher(random);
    const served = [];
    /** Posts that were live at every fresh snapshot since the archive last saw them. */
    const owed = new Set();
    const deletedInside = new Map();
    let archive = [];
    for (let run = 0; run < RUNS; run++) {
      site.step();
      const isStale = run > 3 && random() < 0.1;
      const snapshot = isStale ? served.at(-1 - Math.floor(random() * 3)) : site.snapshot();
      archive = merged(archive, snapshot.records, site.time);
      if (isStale) continue;
      served.push(snapshot);
      const kept = new Set(titlesIn(archive));
      const oldest = site.window.at(-1)[site.order];
      for (const post of snapshot.shown) owed.add(post);
      for (const post of owed) {
        if (post.isLive && !kept.has(post.name)) lost.push(`seed ${seed}, run ${run}: ${post.name}`);
        if (!post.isLive && post[site.order] > oldest) deletedInside.set(post, false);
        if (!post.isLive || !kept.has(post.name)) owed.delete(post);
      }
      for (const post of deletedInside.keys()) if (!kept.has(post.name)) deletedInside.set(post, true);
    }
    deletions += deletedInside.size;
    found += [...deletedInside.values()].filter(Boolean).length;
  }
  t.same(lost, []);
  t.ok(
    found / deletions >= 0.95,
    `${found} of ${deletions} deletions found: ${((100 * found) / deletions).toFixed(1)}%`,
  );
});
