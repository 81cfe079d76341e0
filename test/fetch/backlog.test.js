import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import { Backlog } from '../../dist/lib/fetch/backlog.js';

t.test('a connection can read a large reply before the work on another holds it up', async (t) => {
  const size = 2 ** 21;
  let read = 0;
  async function connection() {
    for (; read < size; read += 2 ** 16) await nextTurn();
  }
  const [readBeforeWork] = await Promise.all([new Backlog().during(size, () => read), connection()]);
  t.equal(readBeforeWork, size);
});
