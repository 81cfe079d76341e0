// Starting Node costs more than most runs, so a line that is only a pipeline of our commands runs in this process.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execute } from '../../dist/lib/cli/execute.js';
import { offersOf } from '../../dist/lib/cli/offers.js';
import { COMMANDS, MANIFEST } from '../../dist/lib/cli/manual/commands.js';

const WORD = /(?:[\w./:=@,+%-]|'[^']*'|"[^"$`\\]*")+/g;

/** The command and arguments of each step; undefined if the line needs a shell, or a process of its own. */
export function pipelineIn(line) {
  if (process.env.ATOMPIPE_TEST_SPAWN || !/^[ |]*$/.test(line.replace(WORD, '')) || /\/dev\/|\$PPID/.test(line))
    return undefined;
  const steps = [[]];
  for (const [word] of line.matchAll(new RegExp(`${WORD.source}|\\|`, 'g'))) {
    if (word === '|') steps.push([]);
    else steps.at(-1).push(word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
  }
  const runs = steps.map(([name, ...args]) => [COMMANDS.find((command) => command.name === name), args]);
  return runs.every(([command]) => command) ? runs : undefined;
}

/** While a command runs, the files that stand in for descriptors 0, 1 and 2. */
let standIns = [];
for (const name of ['readSync', 'writeSync', 'fstatSync']) {
  const original = fs[name];
  fs[name] = (descriptor, ...rest) => original(standIns[descriptor] ?? descriptor, ...rest);
}
const { spawn } = childProcess;
/** What atom-each runs inherits them too. */
childProcess.spawn = (program, args, options) => {
  if (!Array.isArray(options?.stdio)) return spawn(program, args, options);
  const stdio = options.stdio.map((how, descriptor) => (how === 'inherit' ? (standIns[descriptor] ?? how) : how));
  return spawn(program, args, { ...options, stdio });
};
syncBuiltinESMExports();

async function runStep(command, args, input, folder) {
  const paths = ['in', 'out', 'err'].map((name) => join(folder, name));
  fs.writeFileSync(paths[0], input);
  standIns = paths.map((path, index) => fs.openSync(path, index === 0 ? 'r' : 'w'));
  const status = await execute(command, args, { version: MANIFEST.version, offers: () => offersOf(COMMANDS) });
  for (const descriptor of standIns.splice(0)) fs.closeSync(descriptor);
  return { status, out: fs.readFileSync(paths[1], 'utf8'), err: fs.readFileSync(paths[2], 'utf8') };
}

async function run(steps, { cwd, input, env }) {
  const before = { cwd: process.cwd(), env: { ...process.env } };
  const folder = fs.mkdtempSync(join(tmpdir(), 'atompipe-pipes-'));
  process.chdir(cwd);
  Object.assign(process.env, env);
  try {
    const result = { status: 0, signal: null, out: input, err: '' };
    for (const [command, args] of steps) {
      const { status, out, err } = await runStep(command, args, result.out, folder);
      Object.assign(result, { status: status || result.status, out, err: result.err + err });
    }
    return result;
  } finally {
    process.chdir(before.cwd);
    for (const name in env) delete process.env[name];
    Object.assign(process.env, before.env);
    fs.rmSync(folder, { recursive: true });
  }
}

let turn = Promise.resolve();

/** Runs take turns, as they share the process's folder, environment and descriptors. */
export function runInProcess(steps, options) {
  turn = turn.then(() => run(steps, options));
  return turn;
}
