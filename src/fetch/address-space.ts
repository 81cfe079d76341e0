import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadChildProcess } from '../base/lazy-for-commands.cjs';

// undici parses HTTP in WebAssembly, for whose memory Node 20 and 22 reserve 10 GB of addresses. Under `ulimit -v` that
// fails, and only a flag at Node's start makes it reserve less.
const FLAG = '--disable-wasm-trap-handler';

declare const WebAssembly: { Memory: new (size: { initial: number }) => unknown };

export function lacksAddressSpace(): boolean {
  try {
    return !process.execArgv.includes(FLAG) && !new WebAssembly.Memory({ initial: 1 });
  } catch {
    return true;
  }
}

/** Runs this command again under that flag, and gives its exit status. */
export function runAgainWithLessAddressSpace(): Promise<number> {
  // `atompipe fetch` has taken its first word out of the arguments.
  const script = [join(dirname(realpathSync(process.argv[1] as string)), 'atom-fetch'), ...process.argv.slice(2)];
  const child = loadChildProcess().spawn(process.execPath, [FLAG, ...process.execArgv, ...script], {
    stdio: 'inherit',
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', (status, signal) => {
      if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
      resolve(status ?? 1);
    });
  });
}
