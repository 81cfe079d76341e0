import { fchmodSync, fchownSync, fstatSync, type Stats } from 'node:fs';
import { loadChildProcess } from '../lazy-for-commands.cjs';
import { ifPossible } from './system-error.js';

/** That of cron may lack the usual folders. */
const PATH = `${process.env.PATH ?? ''}:/usr/bin:/bin`;

/** Node can neither see nor set an ACL. */
function copyWithCp(what: string, from: string, descriptor: number): boolean {
  const { status } = loadChildProcess().spawnSync(
    'cp',
    ['--attributes-only', `--preserve=${what}`, '--', from, '/proc/self/fd/3'],
    {
      stdio: ['ignore', 'ignore', 'ignore', descriptor],
      env: { PATH },
    },
  );
  return status === 0;
}

/** Where GNU cp is missing. BusyBox's ls does not mark an ACL, and getfacl may not be installed, so both are asked. */
function showsAcl(file: string): boolean {
  const outputOf = (command: string, ...flags: string[]): string =>
    loadChildProcess().spawnSync(command, [...flags, '--', file], { encoding: 'utf8', env: { PATH } }).stdout ?? '';
  return outputOf('ls', '-ld')[10] === '+' || outputOf('getfacl', '--skip-base') !== '';
}

/**
 * Gives an open file the owner, mode, ACL and extended attributes of the one at `from`, and never more access than that
 * has. Gives false if the group had to lose rights for it. A file that `isPublic`, and that everybody may read, needs no
 * ACL: copying one takes a process.
 */
export function copyAccess(from: string, old: Stats, descriptor: number, isPublic = false): boolean {
  ifPossible(() => fchownSync(descriptor, -1, old.gid));
  ifPossible(() => fchownSync(descriptor, old.uid, -1));
  const { uid, gid } = fstatSync(descriptor);
  const isLinux = process.platform === 'linux';
  const keepsGroup = gid === old.gid;
  const hasAcl =
    isLinux &&
    keepsGroup &&
    !(isPublic && (old.mode & 0o077) === 0o044) &&
    (copyWithCp('mode,xattr', from, descriptor) || copyWithCp('mode', from, descriptor));
  // On Linux the group's bits may be the mask of an ACL that was not copied; or they would now be another group's.
  const isWiderThanOthers = ((old.mode >> 3) & ~old.mode & 0o7) !== 0;
  const isGroupSafe = keepsGroup && (hasAcl || !isLinux || !isWiderThanOthers || !showsAcl(from));
  const groupBits = isGroupSafe ? 0o2070 : (old.mode & 0o007) << 3;
  const mode = old.mode & (0o1707 | groupBits | (uid === old.uid ? 0o4000 : 0));
  ifPossible(() => fchmodSync(descriptor, mode));
  return (mode & 0o070) === (old.mode & 0o070);
}

/** The rights that a file gets, whatever the file that it replaces had. */
export interface Access {
  mode: number;
  owner?: Pick<Stats, 'uid' | 'gid'>;
}

export const OWNER_ONLY = 0o600;

/** If the file cannot have the owner's group, its group gets no rights. */
export function giveAccess(descriptor: number, { mode, owner }: Access): void {
  if (owner) ifPossible(() => fchownSync(descriptor, -1, owner.gid));
  if (owner) ifPossible(() => fchownSync(descriptor, owner.uid, -1));
  const hasOtherGroup = owner && fstatSync(descriptor).gid !== owner.gid;
  ifPossible(() => fchmodSync(descriptor, hasOtherGroup ? mode & 0o707 : mode));
}
