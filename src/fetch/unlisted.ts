import { closeSync, openSync, readdirSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../io/system-error.js';
import { fileNameOf, type Subscription } from './subscription.js';

/** A copy's name is made from the id in it, by which it is known even after the state is lost. */
function isCopy(folder: string, name: string): boolean {
  const start = Buffer.alloc(1 << 15);
  const descriptor = openSync(join(folder, name), 'r');
  try {
    const id = /\n {2}<id[^>]*>([^<]*)</.exec(start.toString('utf8', 0, readSync(descriptor, start)))?.[1];
    return id !== undefined && fileNameOf(id.replaceAll('&amp;', '&')) === name;
  } finally {
    closeSync(descriptor);
  }
}

export function removeCopiesBut(folder: string, listed: readonly Subscription[]): void {
  const wanted = new Set(listed.map(({ address }) => fileNameOf(address)));
  attempt('write', folder, () => {
    for (const file of readdirSync(folder, { withFileTypes: true })) {
      const { name } = file;
      if (file.isFile() && /-[\da-f]{10}\.atom$/.test(name) && !wanted.has(name) && isCopy(folder, name))
        rmSync(join(folder, name));
    }
  });
}
