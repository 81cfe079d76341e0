import { readdirSync } from 'node:fs';
import { day } from './feeds.js';
import { read, titlesIn } from './library.js';
import { NO_PROXIES } from './server.js';
import { workshop } from './shell.js';

const JANUARY_1 = Date.parse(day(1)) / 1000;

/** A workshop that runs atom-fetch into `feeds`, at so many seconds after 1 January. */
export function fetchShop(t, files) {
  const shop = workshop(t, files);
  const names = () =>
    readdirSync(shop.path('feeds'))
      .filter((name) => !name.startsWith('.'))
      .sort();
  return Object.assign(shop, {
    names,
    fetch: (line, after = 0, env = {}) =>
      shop.sh(`atom-fetch --dir feeds ${line}`, {
        env: { ...NO_PROXIES, SOURCE_DATE_EPOCH: String(JANUARY_1 + after), ...env },
      }),
    copy: (index = 0) => shop.read(`feeds/${names()[index]}`),
    /** Of all the copies, sorted. */
    titles: async () =>
      (await Promise.all(names().map((name) => read(shop.read(`feeds/${name}`))))).flatMap(titlesIn).sort(),
    records: (index = 0) => read(shop.copy(index), { strict: true }),
  });
}
