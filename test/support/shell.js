import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const ENV = {
  ...process.env,
  PATH: `${ROOT}bin:${dirname(process.execPath)}:${process.env.PATH}`,
  LC_ALL: 'C.UTF-8',
};

function started(command, args, options) {
  // tap puts its hooks into the NODE_OPTIONS of whatever is spawned. They slow every run, and catch signals.
  const child = spawn('env', ['-u', 'NODE_OPTIONS', command, ...args], { ...options, env: { ...ENV, ...options.env } });
  const output = { out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output.out += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    output.err += text;
  });
  child.stdin.on('error', () => {});
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  return Object.assign(child, { done });
}

/** A scratch folder with these files, in which the commands can be run. */
export function workshop(t, files = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'atompipe-test-'));
  t.teardown(() => rmSync(cwd, { recursive: true, force: true }));
  const shop = {
    cwd,
    path: (name) => join(cwd, name),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    list: () => readdirSync(cwd).sort(),
    write(name, text) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), text);
    },
    start: (tool, args, options) => started(tool, args, { cwd, ...options }),
    sh(script, { input = '', ...options } = {}) {
      const child = started('bash', ['-o', 'pipefail', '-c', script], { cwd, ...options });
      child.stdin.end(input);
      return child.done;
    },
    /** The output of a script that must succeed. */
    async ok(script, options) {
      const { status, out, err } = await shop.sh(script, options);
      if (status !== 0) throw new Error(`exit ${status}: ${script}\n${err}${out}`);
      return out;
    },
  };
  for (const [name, text] of Object.entries(files)) shop.write(name, text);
  return shop;
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
