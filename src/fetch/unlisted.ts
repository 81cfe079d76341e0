import { readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { statOf } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { fileNameOf, fileNamesOf, type Subscription } from './subscription.js';

/** A copy's name is made from the id in it, by which it is known even after the state is lost. */
async function isCopy(folder: string, name: string): Promise<boolean> {
  const id = (await fileHeadOf(join(folder, name)))?.feed?.id;
  return id !== undefined && fileNameOf(id) === name;
}

/** Where the last copy of a feed may be: under its address or a former one, as a public feed or a private one. */
export function pathsOf({ address, formerAddresses = [] }: Subscription, folder: string): string[] {
  return [address, ...formerAddresses].flatMap(fileNamesOf).map((name) => join(folder, name));
}

export async function removeCopiesBut(folder: string, listed: readonly Subscription[]): Promise<void> {
  // Until a feed has answered at its new address, the copy from its old one is its last good copy.
  const wanted = new Set(
    listed.map((subscription) => basename(pathsOf(subscription, folder).find((path) => statOf(path)) ?? '')),
  );
  for (const file of attempt('write', folder, () => readdirSync(folder, { withFileTypes: true }))) {
    const { name } = file;
    if (file.isFile() && /-[\da-f]{10}\.atom$/.test(name) && !wanted.has(name) && (await isCopy(folder, name)))
      attempt('write', folder, () => rmSync(join(folder, name)));
  }
}
