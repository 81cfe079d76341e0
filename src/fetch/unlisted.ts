import { closeSync, openSync, readdirSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../io/input.js';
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

export function formerPathsOf({ formerAddresses = [] }: Subscription, folder: string): string[] {
  return formerAddresses.map((address) => join(folder, fileNameOf(address)));
}

export function removeCopiesBut(folder: string, listed: readonly Subscription[]): void {
  // Until a feed has answered at its new address, the copy from its old one is its last good copy.
  const addressesOf = ({ address, formerAddresses = [] }: Subscription): string[] =>
    statOf(join(folder, fileNameOf(address))) ? [address] : formerAddresses;
  const wanted = new Set(listed.flatMap(addressesOf).map(fileNameOf));
  attempt('write', folder, () => {
    for (const file of readdirSync(folder, { withFileTypes: true })) {
      const { name } = file;
      if (file.isFile() && /-[\da-f]{10}\.atom$/.test(name) && !wanted.has(name) && isCopy(folder, name))
        rmSync(join(folder, name));
    }
  });
}
