import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { AtompipeError } from '../diagnostics.js';
import { loadChildProcess } from '../lazy-for-commands.cjs';
import { ioError } from './system-error.js';
import { attemptTemporary, inTemporaryFile } from './temporary.js';
import { writeAll } from './write-all.js';

const OWN_ARGUMENTS = '/proc/self/cmdline';

/** Whether one of our own arguments was not UTF-8. Node has put U+FFFD for its bytes, and cannot pass those on. */
export function wasMangled(argument: string): boolean {
  if (!argument.includes('\uFFFD')) return false;
  if (!existsSync(OWN_ARGUMENTS)) return true;
  const given = readFileSync(OWN_ARGUMENTS, 'latin1').split('\0');
  return given
    .map((text) => Buffer.from(text, 'latin1'))
    .some((bytes) => !isUtf8(bytes) && bytes.toString().endsWith(argument));
}

/** Node's pipes are sockets, which a program cannot open as /dev/stdin. Undefined where no temporary file can be made. */
function fileOf(input: Iterable<string>): number | undefined {
  let ends: [writing: number, reading: number];
  try {
    ends = inTemporaryFile((path) => [openSync(path, 'w', 0o600), openSync(path, 'r')]);
  } catch {
    return undefined;
  }
  for (const text of input) attemptTemporary(() => writeAll(ends[0], Buffer.from(text)));
  closeSync(ends[0]);
  return ends[1];
}

/** For a program that cannot be started, and whose name reads like a whole line. */
function adviceOn(program: string): string {
  if (!/[\s|;&<>$`]/.test(program)) return '';
  return `; a command is run with no shell, so write: -- sh -c '${program.replaceAll("'", `'\\''`)}'`;
}

/** Runs a program with no shell. Gives what went wrong, if anything did. Throws if it cannot be started at all. */
export function runProgram(
  [program = '', ...rest]: readonly string[],
  variables: Readonly<Record<string, string>>,
  input: Iterable<string>,
): Promise<string | undefined> {
  const file = fileOf(input);
  return new Promise((resolve, reject) => {
    const env = { ...process.env, ...variables };
    const child = loadChildProcess().spawn(program, rest, { env, stdio: [file ?? 'pipe', 'inherit', 'inherit'] });
    child.on('error', (error) => {
      const message = ioError('read', program, error).message.replace('read', 'run');
      reject(new AtompipeError('command', `${message}${adviceOn(program)}`, { file: program }));
    });
    child.on('exit', (status, signal) =>
      resolve(status === 0 ? undefined : signal ? `was killed by ${signal}` : `exited with ${status}`),
    );
    if (file !== undefined) closeSync(file);
    // The program need not read its input.
    else child.stdin?.on('error', () => {}).end([...input].join(''));
  });
}
