import { day, feed, manyEntries, tombstone } from './feeds.js';
import { workshop } from './shell.js';

export const OLD_FILE = feed('a', manyEntries(300) + tombstone('0', day(2)));
export const NEW_FILE = feed('a', manyEntries(300, 'new'));
export const WRITERS = {
  '-o': ['atom-merge', ['-o', 'file.xml', 'new.xml']],
  '--in-place': ['atom-prune', ['--in-place', 'file.xml']],
  '--into': ['atom-merge', ['--into', 'file.xml', 'new.xml']],
};
export const rewriteShop = (t) => workshop(t, { 'file.xml': OLD_FILE, 'new.xml': NEW_FILE });
export const isUntouched = (t, shop) =>
  t.same(
    [shop.read('file.xml') === OLD_FILE, shop.list().filter((name) => !name.endsWith('.deleted'))],
    [true, ['file.xml', 'new.xml']],
    'old file, no litter',
  );
