import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { filter } from '../../dist/lib/index.js';
import { entriesIn, into, read, titlesIn, transformed } from '../support/library.js';

const FOLDER = new URL('../fixtures/version-1/', import.meta.url);
const text = (name) => readFileSync(new URL(name, FOLDER), 'utf8');
const names = readdirSync(FOLDER);
const outline = async (archive) =>
  entriesIn(await read(archive))
    .map(({ id, timestamp }) => `${id} ${timestamp}`)
    .sort();

for (const name of names.filter((name) => name.endsWith('-archive'))) {
  const [, stem, to] = /^(.*)\.(\w+)-archive$/.exec(name);
  const feeds = names
    .filter((feed) => (stem === 'merged' ? feed.endsWith('.feed') : feed === `${stem}.feed`))
    .map(text);

  t.test(`${name} opens whole, and none of its entries comes back as new`, async (t) => {
    let archive = text(name);
    const stored = await outline(archive);
    t.equal(stored.length, archive.match(/<entry[ >]|"kind":"entry"/g).length);
    for (const feed of feeds) {
      t.same(titlesIn(await transformed(feed, filter({ notIn: await read(text(name)) }))), []);
      archive = await into(archive, feed, { to });
    }
    t.same(await outline(archive), stored);
    for (const feed of feeds) t.equal(await into(archive, feed, { to }), archive);
  });
}
