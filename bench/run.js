// `npm run bench [GROUP...] [FOLDER of real feeds]`: prints the tables of docs/performance.md.

import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { makeFeed } from './make-feed.js';
import { peers, shell, table, work } from './measure.js';

function feed(name, entries, options) {
  if (!existsSync(join(work, name))) makeFeed(join(work, name), entries, options);
  return name;
}

function folderOfFeeds(name, count, entries) {
  mkdirSync(join(work, name));
  for (let seed = 1; seed <= count; seed++) feed(`${name}/${seed}.atom`, entries, { seed });
  return `${name}/*`;
}

function recordsOf(file) {
  shell(`atom2json ${file} > ${file}.json`);
  return `${file}.json`;
}

function postOf(markup, megabytes) {
  const content = { type: 'html', value: markup.repeat((megabytes * 1e6) / markup.length) };
  writeFileSync(join(work, 'post.json'), JSON.stringify({ title: 'Heavy', content }));
  shell(`json2atom --title Heavy post.json > post-${megabytes}.atom`);
  return `post-${megabytes}.atom`;
}

const usual = () => feed('usual.atom', 25_000);
const usualWithTombstones = () => feed('usual-deleted.atom', 25_000, { tombstoneEvery: 10 });

const installPeers = () =>
  execFileSync('npm', ['install', '--no-package-lock', '--ignore-scripts', '--silent'], { cwd: peers });

/** Links to the feeds in a folder, as `real/*`. */
function realFeeds() {
  const root = resolve(process.env.INIT_CWD ?? '.', folder);
  const files = readdirSync(root, { recursive: true })
    .sort()
    .map((name) => join(root, name))
    .filter((path) => statSync(path).isFile() && !path.endsWith('LICENSE'));
  rmSync(join(work, 'real'), { recursive: true, force: true });
  mkdirSync(join(work, 'real'));
  for (const [index, path] of files.entries()) symlinkSync(path, join(work, 'real', String(index)));
  const megabytes = files.reduce((sum, path) => sum + statSync(path).size, 0) / 1e6;
  return `${files.length} real feeds (${megabytes.toFixed(1)} MB)`;
}

async function served(delay, source = feed('small.atom', 25)) {
  const server = fork(new URL('slow-server.js', import.meta.url), [join(work, source), delay]);
  const origin = `http://127.0.0.1:${(await once(server, 'message'))[0]}`;
  return { server, origin, addresses: (count) => Array.from({ length: count }, (_, n) => `${origin}/${n}`) };
}

function writeSfeedrc(addresses) {
  const feeds = addresses.map((url, n) => `feed f${n} ${url}\n`).join('');
  writeFileSync(join(work, 'sfeedrc'), `sfeedpath=sfeeds\nmaxjobs=16\nfeeds() {\n${feeds}}\n`);
}

const GROUPS = {
  real() {
    if (!folder) return console.log('\nGive a folder of real feeds to have them measured.');
    installPeers();
    table(realFeeds(), 21, [
      ['feedsmith', 'node "$peers/feedsmith.js" real/*'],
      ['`atom2json`', 'atom2json real/*', 0],
      ['sfeed, once for each', `sh -c 'for file in real/*; do sfeed < $file; done; true'`, 0],
      ['Python feedparser', '/usr/bin/python3 "$peers/python-feedparser.py" real/*', 0, 3],
    ]);
  },
  async planet() {
    if (!folder) return console.log('\nGive a folder of real feeds to have a planet of them measured.');
    realFeeds();
    const { server, origin } = await served(100, 'real');
    // sfeed reads no JSON Feed.
    const names = readdirSync(join(work, 'real')).filter(
      (name) => !/^\W*\{/.test(readFileSync(join(work, 'real', name), 'latin1')),
    );
    const addresses = names.map((name) => `${origin}/${name}`);
    writeFileSync(join(work, 'planet.txt'), addresses.join('\n'));
    writeSfeedrc(addresses);
    const fetching = 'atom-fetch -q --per-host 16 --dir members --list planet.txt';
    try {
      table(`a first planet of ${names.length} real feeds, behind 100 ms`, 9, [
        [
          '`sfeed_update` and `sfeed_atom`',
          `sh -c 'sfeed_update ./sfeedrc; sfeed_atom sfeeds/*'`,
          undefined,
          9,
          'rm -rf sfeeds',
        ],
        ['`atom-fetch` and `atom-merge`', `sh -c '${fetching}; atom-merge members'`, 0, 9, 'rm -rf members'],
      ]);
    } finally {
      server.kill();
    }
  },
  archive() {
    const known = feed('small.atom', 25);
    const other = feed('other.atom', 25, { seed: 2 });
    shell(`sed 's|2026:2/feed|2026:1/feed|; s|/2.atom|/1.atom|; s/2026-08-31/2026-09-30/g' ${other} > news.atom`);
    shell(`atom-merge --into archive.atom ${usual()}`);
    const afresh = 'cp archive.atom copy.atom; cp .archive.atom.index .copy.atom.index; sync';
    table('an archive of 25,000', 15, [
      ['sfeed', 'sfeed < archive.atom'],
      ['`atom-merge --into`, no news', `atom-merge --into archive.atom ${known}`, 0],
      ['`atom-merge --into`, 25 new', 'atom-merge --into copy.atom news.atom', 0, 15, afresh],
      ['the same with `--infer-deletions`', 'atom-merge --infer-deletions --into copy.atom news.atom', 0, 15, afresh],
      ['`atom-prune --in-place`', 'atom-prune --in-place archive.atom', 0],
      ['`atom-filter --not-in`', 'atom-filter --not-in archive.atom news.atom', 0],
      [
        '`atom-merge --into`, after an edit',
        'atom-merge --into copy.atom news.atom',
        0,
        3,
        `${afresh}; echo >> copy.atom`,
      ],
    ]);
  },
  async fetch() {
    const { server, addresses } = await served(100);
    for (const count of [200, 5000]) writeFileSync(join(work, `${count}.txt`), addresses(count).join('\n'));
    writeSfeedrc(addresses(200));
    const fetching = (count) => `atom-fetch --per-host 16 --dir copies${count} --list ${count}.txt`;
    const planet = `sh -c '${fetching(200)} && atom-merge copies200/*'`;
    try {
      table('200 feeds of 25, behind 100 ms', 5, [
        [
          '`sfeed_update` and `sfeed_atom`',
          `sh -c 'sfeed_update ./sfeedrc && sfeed_atom sfeeds/*'`,
          undefined,
          5,
          'rm -rf sfeeds',
        ],
        ['`atom-fetch` and `atom-merge`', planet, 0, 5, 'rm -rf copies200'],
        ['`atom-fetch` alone', fetching(200), 0, 5, 'rm -rf copies200'],
        ['both again, all 304', planet, 0],
        ['`atom-fetch` alone, all 304', fetching(200), 0],
        ['`atom-fetch`, 5,000 feeds', fetching(5000), undefined, 1],
      ]);
    } finally {
      server.kill();
    }
  },
  async hourly() {
    const { server, origin, addresses } = await served(0);
    try {
      for (const count of [1000, 10_000]) {
        writeFileSync(join(work, 'hourly.txt'), addresses(count).join('\n'));
        const job = `bash -ec 'atom-fetch --per-host 16 --dir hourly --list hourly.txt
          atom-merge --title Archive --infer-deletions --into hourly.atom hourly/*
          atom-merge --title Planet --limit-per-source 10 --limit 50 hourly/* | atom-sanitize -o planet.atom
          atom-format --to html planet.atom -o index.html'`;
        shell(`rm -rf hourly hourly.atom; ${job}`);
        table(`${count.toLocaleString('en')} feeds of 25`, count > 1000 ? 3 : 5, [
          ['sfeed', 'sfeed < hourly.atom'],
          ['the job, no news', job, 0],
          ['the job, 10 new posts', job, 0, 5, `curl -fsS ${origin}/post`],
          ['`atom-filter --since`', 'atom-filter --since 2026-10-01 hourly.atom', 0],
          ['`atom-filter --grep`', 'atom-filter --grep zebra hourly.atom', 0],
          ['`atom-merge --limit 50`', 'atom-merge --limit 50 hourly.atom', 0],
        ]);
      }
    } finally {
      server.kill();
    }
  },
  async jobs() {
    const { server, origin, addresses } = await served(0);
    writeFileSync(
      join(work, 'jobs.txt'),
      addresses(1000)
        .map((address) => `${address}?untagged`)
        .join('\n'),
    );
    const fetching = 'atom-fetch --per-host 16 --dir jobs --list jobs.txt';
    const merging = 'atom-merge --title Planet --into jobs.atom jobs';
    const telling = 'atom-each --seen seen.atom --skip-backlog jobs -- true';
    const news = `curl -fsS ${origin}/post && ${fetching}`;
    try {
      shell([fetching, merging, telling].join(' && '));
      table('each step, for 1,000 feeds of 25', 5, [
        ['sfeed', 'sfeed < jobs.atom'],
        ['`atom-fetch`, the first time', fetching.replace('--dir jobs', '--dir first'), 0, 1],
        ['`atom-fetch`, no news and no validators', fetching, 0],
        ['`atom-each`, 10 new', telling, 0, 5, news],
        ['`atom-each`, no news', telling, 0],
        ['`atom-merge --into`, 10 new', merging, 0],
        ['`atom-merge --into`, no news', merging, 0],
      ]);
    } finally {
      server.kill();
    }
  },
  site() {
    shell(`atom-merge --title Planet --into planet.atom ${folderOfFeeds('planet', 1000, 25)}`);
    const building = 'atom-site --dir public --url https://example.org/ planet.atom';
    const post = `s|<entry>|<entry><id>urn:new:$RANDOM$RANDOM</id><title>New</title><updated>$(date -u +%FT%TZ)</updated><content>Text</content></entry>&|`;
    const news = `for n in $(seq 10); do sed "0,/<entry>/${post}" planet/$n.atom; done | atom-merge --into planet.atom`;
    table('a site of 25,000 posts from 1,000 feeds', 9, [
      ['sfeed', 'sfeed < planet.atom'],
      ['`atom-site`, the first time', building, 0, 1],
      ['`atom-site`, no news', building, 0],
      ['`atom-site`, 10 new posts', building, 0, 9, news],
    ]);
  },
  start() {
    const file = feed('small.atom', 25);
    table('25 entries', 41, [
      ['`node -e 0`', 'node -e 0'],
      ['`atom2json`', `atom2json ${file}`, 0],
      ['`atom2json -e`', `atom2json -e ${file}`, 0],
      ['`json2atom --title T`', `json2atom --title T ${recordsOf(file)}`, 0],
      ['`atom-filter --since 7d`', `atom-filter --since 7d ${file}`, 0],
      ['`atom-filter -w @.title`', `atom-filter -w @.title ${file}`, 0],
      ['`atom-merge --title T`', `atom-merge --title T ${file}`, 0],
      ['`atom-prune --expire 90d`', `atom-prune --expire 90d ${file}`, 0],
      ['`atom-source --origin urn:x`', `atom-source --origin urn:x ${file}`, 0],
      ['`atom-format`', `atom-format ${file}`, 0],
      ['sfeed', `sfeed < ${file}`, 0],
    ]);
  },
  read() {
    installPeers();
    const file = usual();
    table('25,000 entries (56 MB)', 9, [
      ['bare sax', `node "$peers/bare-sax.cjs" ${file}`],
      ['`atom2json`', `atom2json ${file}`, 0],
      ['sfeed', `sfeed < ${file}`, 1],
      ['feedsmith', `node "$peers/feedsmith.js" ${file}`, 1, 3],
      ['npm feedparser', `node "$peers/feedparser.js" ${file}`, 1, 3],
      ['Python feedparser', `/usr/bin/python3 "$peers/python-feedparser.py" ${file}`, 1, 1],
    ]);
  },
  transform() {
    const file = usual();
    table('25,000 entries', 9, [
      ['`atom2json`', `atom2json ${file}`],
      ['`json2atom`', `json2atom ${recordsOf(file)}`, 0],
      ['`atom-filter`, all kept', `atom-filter --since 2000-01-01 ${file}`, 0],
      ['`atom-source`', `atom-source ${file}`, 0],
      ['`atom-prune`', `atom-prune ${usualWithTombstones()}`, 0],
      ['`atom-merge`, 100 feeds of 250', `atom-merge ${folderOfFeeds('hundred', 100, 250)}`, 0],
      ['`atom-validate`', `atom-validate ${file}`, 0],
    ]);
  },
  growth() {
    const shapes = { 'unclosed `<div>`': '<div>', '`<p>x`': '<p>x' };
    const commands = {
      '`atom-site`': 'atom-site -q --dir heavy',
      '`atom-sanitize`': 'atom-sanitize -q',
      '`atom-filter --grep`': 'atom-filter --grep zebra',
    };
    for (const [shape, markup] of Object.entries(shapes)) {
      const files = [1, 10].map((megabytes) => postOf(markup, megabytes));
      const rows = Object.entries(commands).flatMap(([name, command], index) => [
        [`${name}, 1 MB`, `${command} ${files[0]}`, undefined, 3, 'rm -rf heavy'],
        [`${name}, 10 MB`, `${command} ${files[1]}`, index * 2, 3, 'rm -rf heavy'],
      ]);
      table(`one post of ${shape}`, 3, rows);
    }
  },
  scale() {
    const file = feed('large.atom', 250_000, { tombstoneEvery: 10 });
    const slowReader = '| { sleep 5; cat; }';
    table('250,000 entries (565 MB)', 3, [
      ['`atom-merge` of 25,000', `atom-merge ${usualWithTombstones()}`],
      ['`atom-merge`', `atom-merge ${file}`, 0],
      ['`atom-prune` of 25,000', `atom-prune ${usualWithTombstones()}`],
      ['`atom-prune`', `atom-prune ${file}`, 2],
      ['`atom-merge`, 2,000 files of 25', `atom-merge ${folderOfFeeds('many', 2000, 25)}`, undefined, 1],
      ['`atom2json`, stalled reader', `atom2json < <(cat ${file}) ${slowReader}`, undefined, 1],
      ['`json2atom`, stalled reader', `json2atom < <(atom2json ${file}) ${slowReader}`, undefined, 1],
      ['`atom-filter`, stalled reader', `atom-filter --since 2000-01-01 ${file} ${slowReader}`, undefined, 1],
      ['`atom-source`, stalled reader', `atom-source ${file} ${slowReader}`, undefined, 1],
    ]);
  },
};

const words = process.argv.slice(2);
const groups = words.filter((word) => Object.hasOwn(GROUPS, word));
const folder = words.find((word) => !groups.includes(word));

try {
  console.log(`Node ${process.versions.node}, ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}`);
  for (const group of groups.length > 0 ? groups : Object.keys(GROUPS)) await GROUPS[group]();
} finally {
  rmSync(work, { recursive: true });
}
