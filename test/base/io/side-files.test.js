import { utimesSync } from 'node:fs';
import t from 'tap';
import { sweep } from '../../../dist/lib/base/io/side-files.js';
import { workshop } from '../../support/shell.js';

t.test("another host's lock that is dated in the future goes stale a minute after its last beat", async (t) => {
  const name = '.archive.otherhost-7-7.lock';
  const shop = workshop(t, { [name]: '' });
  const start = Date.now();
  let seconds = 0;
  t.capture(Date, 'now', () => start + seconds * 1000);
  const beat = () => utimesSync(shop.path(name), new Date(), new Date(start + 1e9 + seconds * 1000));
  const isHeldAt = (time) => {
    seconds = time;
    return sweep(shop.cwd).length === 1;
  };
  beat();
  const early = [isHeldAt(0), isHeldAt(59)];
  beat();
  t.same([...early, isHeldAt(70), isHeldAt(129), isHeldAt(131)], [true, true, true, true, false]);
});
