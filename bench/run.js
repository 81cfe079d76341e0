// `npm run bench [start] [read] [transform] [scale]`: prints the tables of docs/performance.md.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeFeed } from './make-feed.js';

const peers = fileURLToPath(new URL('peers', import.meta.url));
const work = mkdtempSync(join(tmpdir(), 'atompipe-bench-'));
// NODE_EXTRA_CA_CERTS adds tens of milliseconds to every start of Node.
const env = {
  ...process.env,
  PATH: `${join(peers, '../../bin')}:${process.env.PATH}`,
  NODE_EXTRA_CA_CERTS: undefined,
  peers,
};

function shell(command) {
  const { status, stderr } = spawnSync('bash', ['-o', 'pipefail', '-c', command], {
    cwd: work,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(`${command}: ${stderr}`);
}

/** GNU time wraps the first command of the line, and gives its peak memory. */
function measureOnce(command) {
  const start = performance.now();
  shell(`ulimit -n 256; /usr/bin/time -f %M -o memory ${command}`);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: (Number(readFileSync(join(work, 'memory'), 'utf8')) * 1024) / 1e6 };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

/** Rows take turns, so that a slow spell of the machine falls on all alike. */
function table(title, runs, rows) {
  const samples = rows.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, [, command, , most = runs]] of rows.entries())
      if (run < most) samples[index].push(measureOnce(command));
  }
  const overhead = median(Array.from({ length: 21 }, () => measureOnce('true').seconds));
  const seconds = samples.map((list) => median(list.map((sample) => sample.seconds)) - overhead);
  console.log(`\n| ${title} | median | ratio | peak memory |\n|---|---|---|---|`);
  for (const [index, [name, , against]] of rows.entries()) {
    const time = seconds[index] < 0.2 ? `${Math.round(seconds[index] * 1000)} ms` : `${seconds[index].toFixed(2)} s`;
    const ratio =
      against === undefined ? '' : `${(seconds[index] / seconds[against]).toFixed(2)} × ${rows[against][0]}`;
    console.log(
      `| ${name} | ${time} | ${ratio} | ${Math.round(Math.max(...samples[index].map((s) => s.megabytes)))} MB |`,
    );
  }
}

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

const usual = () => feed('usual.atom', 25_000);
const usualWithTombstones = () => feed('usual-deleted.atom', 25_000, { tombstoneEvery: 10 });

const GROUPS = {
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
      ['sfeed', `sfeed < ${file}`, 0],
    ]);
  },
  read() {
    execFileSync('npm', ['install', '--no-package-lock', '--ignore-scripts', '--silent'], { cwd: peers });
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

try {
  console.log(`Node ${process.versions.node}, ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}`);
  for (const group of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS)) GROUPS[group]();
} finally {
  rmSync(work, { recursive: true });
}
