import { existsSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { allowedText, feedRecords } from '../support/arbitraries.js';
import { keyFiles } from '../support/crypto.js';
import { fits } from '../support/fits.js';
import { entriesIn, read, write } from '../support/library.js';
import { ROOT, workshop } from '../support/shell.js';

const GRAMMAR = `${ROOT}../shared/spec/atom.rnc`;
const shop = workshop(t, keyFiles('own'));
// The RFC allows SVG inside XHTML, but its schema does not.
const withoutSvg = feedRecords(allowedText).filter((records) => !JSON.stringify(records).includes('<svg'));
for (const [n, records] of fc.sample(withoutSvg, { seed: 6721, numRuns: 40 }).entries()) {
  shop.write(`random-${n}.xml`, await write(records.toSorted((a, b) => (a.kind === 'entry') - (b.kind === 'entry'))));
}
await shop.ok(`set -e; cp "${ROOT}"examples/* .
  atom-merge random-*.xml > all-random.xml
  atom2json feed.atom | json2atom > round-trip.xml
  json2atom weather.rss > converted.xml
  atom-filter --since 2026-03-03 feed.atom > filtered.xml
  atom-source feed.atom > sourced.xml
  atom-prune feed.atom > pruned.xml
  atom-merge feed.atom weather.rss > merged.xml
  atom-crypto sign --key own.key feed.atom > signed.xml`);
const files = shop.list().filter((name) => name.endsWith('.xml'));

t.test(
  "jing accepts our output by RFC 4287's schema",
  { skip: !existsSync(GRAMMAR) && 'needs ../shared/spec/atom.rnc' },
  async (t) => {
    fits(t, await shop.sh(`jing -c "${GRAMMAR}" *.xml`), { status: 0, out: '' });
  },
);

t.test("Python's feedparser reads it as Atom 1.0, with the same ids", async (t) => {
  const program = `import sys, json, feedparser
feeds = map(feedparser.parse, sys.argv[1:])
print(json.dumps([[feed.version, bool(feed.bozo), [entry.id for entry in feed.entries]] for feed in feeds]))`;
  const results = JSON.parse(await shop.ok(`/usr/bin/python3 - ${files.join(' ')}`, { input: program }));
  for (const [index, file] of files.entries()) {
    t.same(results[index], ['atom10', false, entriesIn(await read(shop.read(file))).map(({ id }) => id)], file);
  }
});
