import { once } from 'node:events';
import { watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { OLD_FILE, rewriteShop, WRITERS } from '../support/rewrites.js';

// An update dates the feed, and every run must write the same bytes.
const env = { SOURCE_DATE_EPOCH: '1800000000' };

for (const [name, [tool, args]] of Object.entries(WRITERS)) {
  t.test(`${name}: SIGKILL at 50 moments`, async (t) => {
    const shop = rewriteShop(t);
    const begun = performance.now();
    await shop.start(tool, args, { env }).done;
    const duration = performance.now() - begun;
    const whole = shop.read('file.xml');
    const hasSideFiles = () => shop.list().some((name) => /\.(lock|tmp)$/.test(name));
    const faults = [];
    let interrupted = 0;
    for (let moment = 1; moment <= 50; moment++) {
      shop.write('file.xml', OLD_FILE);
      const watcher = watch(shop.cwd);
      const child = shop.start(tool, args, { env });
      // Half the moments count from the run's first touch of the folder, so that a busy machine cannot shift them all
      // into start-up.
      const isFromFirstTouch = moment % 2 === 1;
      if (isFromFirstTouch) await Promise.race([once(watcher, 'change'), child.done]);
      watcher.close();
      await sleep(duration * (isFromFirstTouch ? (moment / 50) ** 3 : moment / 50));
      child.kill('SIGKILL');
      await child.done;
      if (hasSideFiles()) interrupted++;
      if (![OLD_FILE, whole].includes(shop.read('file.xml'))) faults.push(`torn at ${moment}`);
      const { status } = await shop.start(tool, args, { env }).done;
      if (status !== 0 || shop.read('file.xml') !== whole || hasSideFiles()) faults.push(`no recovery at ${moment}`);
    }
    t.same(faults, []);
    t.ok(interrupted > 0, 'some runs died with a lock or temporary file');
  });
}
