import t from 'tap';
import { Spool } from '../../../dist/lib/base/io/spool.js';

t.test('values come back whole from memory and from disk, in any order', async (t) => {
  const values = Array.from({ length: 3000 }, (_, n) => `${n}é🚀\uD800`.repeat(n === 1500 ? 1e6 : 500));
  const spool = new Spool();
  const indexes = values.map((value) => spool.put(value));
  t.ok(indexes.toReversed().every((index) => spool.get(index) === values[index]));
  spool.clear();
  spool.put('again');
  t.same([...spool], ['again']);
});
