// A repeatable feed for benchmarks, about 2.26 kB an entry. usage: node bench/make-feed.js FILE ENTRIES
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const WORDS = (
  'a an at be by do go in is it of on or to up we all and but for new not one our out the was from have more that ' +
  'this with river harbour morning weather journey library station engine garden market bridge signal village evening timetable lighthouse'
).split(' ');
const RARE_WORDS = ['über', 'señor', 'don’t', '–', 'œuvre', '大阪', 'новости', '🌊'];
const NEWEST = Date.UTC(2026, 8, 1);

/** Bodies rotate through escaped HTML, CDATA, escaped HTML, XHTML and none. Tombstones stand at the very end. */
export function makeFeed(file, entries, { seed = 1, tombstoneEvery = 0 } = {}) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  const text = (least, spread = 1) =>
    Array.from({ length: least + below(spread) }, () => pick(below(60) ? WORDS : RARE_WORDS)).join(' ');
  const paragraph = () =>
    `<p>${text(15, 30)} <a href="https://example.net/a/${below(1e6)}?x=1&amp;y=2">${text(3)}</a> ${text(10, 25)} <em>${text(2)}</em>.</p>`;
  const html = () => Array.from({ length: 2 + below(7) }, paragraph).join('\n');
  const escaped = () => html().replace(/[&<>"]/g, (c) => `&${{ '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' }[c]};`);
  const date = (minutesAgo) => `${new Date(NEWEST - minutesAgo * 60000).toISOString().slice(0, 19)}Z`;
  const id = (number) => `tag:example.net,2026:${seed}/${number}`;

  function body(number) {
    if (number % 5 === 4)
      return `<media:thumbnail url="https://example.net/i/${below(1e6)}.jpg" width="640" height="480"/>`;
    if (number % 5 === 3)
      return `<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">${html()}</div></content>`;
    return `<content type="html">${number % 5 === 1 ? `<![CDATA[${html()}]]>` : escaped()}</content>`;
  }

  const out = openSync(file, 'w');
  const lines = (...all) => writeFileSync(out, `${all.join('\n')}\n`);
  lines(
    '<?xml version="1.0" encoding="utf-8"?>',
    '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:at="http://purl.org/atompub/tombstones/1.0" xmlns:media="http://search.yahoo.com/mrss/" xml:lang="en">',
    `  <title>Bulletin ${seed}</title><id>${id('feed')}</id><updated>${date(0)}</updated>`,
    `  <author><name>Office ${seed}</name></author><link rel="self" href="https://example.net/${seed}.atom"/>`,
  );
  for (let number = 0; number < entries; number++) {
    const age = number * 10 + below(10);
    const fields = [
      `<title>${text(4, 6)}</title>`,
      `<id>${id(number)}</id>`,
      `<updated>${date(age)}</updated>`,
      `<published>${date(age + 60)}</published>`,
      `<link rel="alternate" type="text/html" href="https://example.net/${seed}/${number}"/>`,
      `<author><name>Reporter ${below(40)}</name><uri>https://example.net/r/${below(40)}</uri></author>`,
      `<category term="desk${below(12)}"/><category term="key${below(200)}" scheme="https://example.net/keys"/>`,
      `<summary>${text(20, 20)}</summary>`,
      body(number),
    ];
    lines('  <entry>', ...fields.map((field) => `    ${field}`), '  </entry>');
  }
  for (let number = 0; tombstoneEvery > 0 && number < entries; number += tombstoneEvery) {
    lines(`  <at:deleted-entry ref="${id(number)}" when="${date(-1)}"/>`);
  }
  lines('</feed>');
  closeSync(out);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) makeFeed(process.argv[2], Number(process.argv[3]));
