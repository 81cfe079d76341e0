import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const peers = fileURLToPath(new URL('peers', import.meta.url));
export const work = mkdtempSync(join(tmpdir(), 'atompipe-bench-'));
// NODE_EXTRA_CA_CERTS adds tens of milliseconds to every start of Node.
const env = {
  ...process.env,
  PATH: `${join(peers, '../../bin')}:${process.env.PATH}`,
  NODE_EXTRA_CA_CERTS: undefined,
  peers,
  no_proxy: '127.0.0.1',
};

export function shell(command) {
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

/**
 * A row is `[name, command, row to compare with, most runs, command that prepares each run]`. Rows take turns, so that a slow
 * spell of the machine falls on all alike.
 */
export function table(title, runs, rows) {
  const samples = rows.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, [, command, , most = runs, prepare]] of rows.entries()) {
      if (run >= most) continue;
      if (prepare) shell(prepare);
      samples[index].push(measureOnce(command));
    }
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
