import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { fileNameOf, type Subscription } from './subscription.js';

/** A copy's name is made from the id in it, by which it is known even after the state is lost. */
async function isCopy(folder: string, name: string): Promise<boolean> {
  const id = (await fileHeadOf(join(folder, name)))?.feed?.id;
  return id !== undefined && fileNameOf(id) === name;
}

export function formerPathsOf({ formerAddresses = [] }: Subscription, folder: string): string[] {
  return formerAddresses.map((address) => join(folder, fileNameOf(address)));
}

export async function removeCopiesBut(folder: string, listed: readonly Subscription[]): Promise<void> {
  // Until a feed has answered at its new address, the copy from its old one is its last good copy.
  const addressesOf = ({ address, formerAddresses = [] }: Subscription): string[] =>
    statOf(join(folder, fileNameOf(address))) ? [address] : formerAddresses;
  const wanted = new Set(listed.flatMap(addressesOf).map(fileNameOf));
  for (const file of attempt('write', folder, () => readdirSync(folder, { withFileTypes: true }))) {
    const { name } = file;
    if (file.isFile() && /-[\da-f]{10}\.atom$/.test(name) && !wanted.has(name) && (await isCopy(folder, name)))
      attempt('write', folder, () => rmSync(join(folder, name)));
  }
}
