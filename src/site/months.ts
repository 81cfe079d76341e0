import { dateOfInstant, type Instant, instantOf } from '../base/dates/dates.js';
import { localTimeOf } from '../base/dates/zones.js';
import { groupBy } from '../base/order.js';
import type { Listed } from './paging.js';

export const UNDATED = 'undated';
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

export const folderOfMonth = (at: Instant | undefined, timeZone: string | undefined): string =>
  localTimeOf(dateOfInstant(at), timeZone)?.day.slice(0, 7).replace('-', '/') ?? UNDATED;

export const nameOfMonth = (folder: string): string => `${MONTHS[Number(folder.slice(5)) - 1]} ${folder.slice(0, 4)}`;

/** `posts` come newest first. Those after the first day of their month by UTC are in that month in every zone, and need no calendar. */
export function byMonth<Post extends Listed>(
  posts: readonly Post[],
  timeZone: string | undefined,
): Map<string, Post[]> {
  let [folder, secondDay]: [string, Instant | undefined] = ['', undefined];
  return groupBy(posts, ({ at }) => {
    if (at === undefined || secondDay === undefined || at < secondDay) {
      folder = folderOfMonth(at, timeZone);
      secondDay = instantOf(`${folder.replace('/', '-')}-02T00:00:00Z`);
    }
    return folder;
  });
}
