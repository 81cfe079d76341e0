// Loading and compiling the product costs more than most files of tests, so `npm test` runs them all in two processes.
// One file runs alone with `npm run tap FILE`.
import { readdirSync } from 'node:fs';
import t from 'tap';

const SHARDS = 2;
const TESTS = new URL('..', import.meta.url);

export function runShard(number) {
  const files = readdirSync(TESTS, { recursive: true }).filter((name) => name.endsWith('.test.js'));
  const own = files.sort().filter((_, index) => index % SHARDS === number);
  // tap ends once it has no test left to run, so the first waits until every file has added its own.
  const loading = Promise.resolve().then(async () => {
    for (const file of own) await import(new URL(file, TESTS));
  });
  t.test('the files of this shard load', (t) => t.resolves(loading));
}
