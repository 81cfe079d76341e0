import t from 'tap';
import { judge } from '../../../dist/lib/decide/deletions/infer.js';

const from = (newest, oldest) => Array.from({ length: newest - oldest + 1 }, (_, n) => newest - n).join(' ');
const windows = (first, last, size) =>
  Array.from({ length: last - first + 1 }, (_, n) => from(first + n, first + n - size + 1));

/** A post is its day, or `name@day`; `name@` has no date. A snapshot may begin with its own date, as in `9: 3 2 1`. */
function snapshotOf(text, isComplete) {
  const [, date, words] = /^(?:(\d+): )?(.*)/.exec(text);
  const posts = words.split(' ').map((word) => {
    const [digest, on = digest] = word.split('@');
    return { digest, published: undefined, updated: on === '' ? undefined : Number(on) };
  });
  return { posts, from: 'here', date: date && Number(date), isComplete };
}

/** The posts that each snapshot after the first deletes, with `|` between them. `!` is a refusal. */
function deletedBy(texts, isComplete = false) {
  const [posts, deleted] = [new Map(), new Set()];
  const known = {
    all: () => [...posts.values()],
    get: (digest) => posts.get(digest),
    wasDeleted: (digest) => deleted.has(digest),
    siteOf: () => '',
    isExplained: () => false,
    hasLookalike: () => false,
  };
  let last;
  const steps = texts.map((text) => {
    const snapshot = snapshotOf(text, isComplete);
    const judgement = judge(snapshot, known, { last: Object.freeze(last) });
    const gone = judgement.verdicts.filter(({ kind }) => kind === 'deleted').map(({ digest }) => digest);
    last = judgement.last;
    for (const post of judgement.isStale ? [] : snapshot.posts) posts.set(post.digest, post);
    for (const digest of gone) posts.delete(digest) && deleted.add(digest);
    return judgement.refused ? '!' : gone.join(' ');
  });
  return steps.slice(1).join('|');
}

const RANKED = ['9 8 7 6 5 4 3', '12 11 10 9 7 6 4'];

for (const [name, snapshots, expected, isComplete] of [
  ['at once, if nothing arrived', ['6 5 4 3 2 1', '6 5 3 2 1'], '4'],
  ['at once, after a long pause', ['24 23 22 20 3 1', '24 23 22 3 1'], '20'],
  ['at once, though an older post fills up the end', ['7 6 5 4 3', '7 6 4 3 2'], '5'],
  ['at once, four in two places', ['9 8 7 6 5 4 3 2 1', '9 7 6 2 1'], '8 5 4 3'],
  [
    'later, as a new post arrives in a feed with no past',
    ['7 6 5 4 3 2', '8 7 6 4 3', '9 8 7 6 4', '10 9 8 7 6'],
    '||5',
  ],
  ['at once, from a settled feed', [...windows(5, 8, 5), '9 8 7 5 4'], '|||6'],
  ['at once, from a settled feed that lists all', ['3 2 1', '4 3 2 1', from(5, 1), from(6, 1), '7 6 5 3 2 1'], '|||4'],
  ['at once, below a pin', ['1 9 8 7 6', '1 9 7 6'], '8'],
  [
    'at once, beside one misplaced post in ten',
    [`${from(20, 15)} 1 ${from(14, 10)}`, `20 ${from(18, 15)} 1 ${from(14, 10)}`],
    '19',
  ],
  ['at once, beside one undated page in five', ['6 5 4 3 2 about@', '6 4 3 2 about@'], '5'],
  ['later, after only two calm changes', [...windows(5, 7, 5), '8 7 6 4 3'], '||'],
  ['later, if the end stood still', ['7 6 5 4 3 2', '8 7 6 4 3 2', '9 8 7 6 4 3', '10 9 8 7 6 4'], '||5'],
  ['later, next to the oldest', ['7 6 5 4 3 2', '8 7 6 5 3', '9 8 7 6 5', '10 9 8 7 6'], '||4'],
  ['later, in a feed with a past of gaps', ['9 8 7 6 5 4', '10 9 8 6 5 4', '11 10 9 8 6 5', '12 11 9 8 6'], '||'],
  ['later, if another was dated anew', [...windows(6, 9, 6), '10 5@10 9 8 6 4'], '|||'],
  ['later, if another came back', [...windows(6, 9, 6), '9 8 6 5 4', '10 9 7 6 5 4'], '|||7|'],
  [
    'later, if many arrived',
    ['9 8 7 6 5 4 3', '13 12 11 10 9 7 6 5 4', '14 13 12 11 10 9 7 6 5', `${from(15, 9)} 7 6`],
    '||8',
  ],
  ['later, if the newest was replaced', [...windows(5, 8, 4), '9 7 6 5', '10 9 7 6 5', '11 10 9 7 6 5'], '|||||8'],
  [
    'later, from a long feed',
    [from(15, 1), ...[16, 17, 18, 19].map((top) => `${from(top, 11)} ${from(9, top - 15)}`)],
    '|||10',
  ],
  ['never, off the end', ['5 4 3', '7 6 5', '10 9 8'], '|'],
  [
    'never, above a fixed tail',
    ['13 12 11 10 9 8', '14 13 12 10 9 8', '15 14 13 10 9 8', ...[16, 17, 18].map((top) => `${from(top, 13)} 10 9 8`)],
    '||||',
  ],
  ['never, from several places as posts arrive', [...RANKED, '13 12 11 10 9 7 6', '14 13 12 11 10 9 7'], '||'],
  ['never, for seven changes after that', [...RANKED, ...windows(15, 21, 6), '21 20 18 17 16'], '||||||||'],
  ['again after eight', [...RANKED, ...windows(15, 22, 6), '22 21 19 18 17'], '|||||||||20'],
  ['never, from a ranking', ['8 7 6 5 4 3 2', '4 8 2 7 3 6'], ''],
  ['never, from an undated feed', ['a@ b@ c@', 'a@ c@'], ''],
  ['never, if it comes back', ['7 6 5 4 3 2', '8 7 6 4 3 2', from(8, 2), from(9, 3), from(10, 4), from(11, 5)], '||||'],
  ['never, if the posts below it were dated anew', ['6 5 4 3 2', '2@8 7 6 5', '9 2@8 7 6'], '|'],
  ['never, by a stale copy', ['9: 5 4 3 2', '8: 5 3 2'], ''],
  ['never, by an undated copy that lacks the three newest', [from(9, 2), from(6, 2)], ''],
  ['but by one that lacks two', [from(9, 2), from(7, 2)], '9 8'],
  ['never, and with a warning, if more go than stay', ['9 8 7 6 1', '12 11 10 1'], '!'],
  ['never, and with no warning, if the feed turns over whole', ['2 1 a@1 4', '6 5 b@4 3'], ''],
  ['from a complete feed, whatever the order', ['3 1 2', '2 3'], '1', true],
  ["from a complete feed, though the feed's date goes back with it", ['3: 3 2 1', '2: 2 1'], '3', true],
  ['never, by a stale copy of a complete feed', ['9: 3 2 1', '8: 2 1'], '', true],
]) {
  t.test(`a post that leaves is deleted: ${name}`, async (t) => t.equal(deletedBy(snapshots, isComplete), expected));
}

t.test('a feed that drops a post from its middle at every fifth change is believed five times', async (t) => {
  let [shown, newest] = [from(10, 1).split(' '), 10];
  const snapshots = [shown.join(' ')];
  for (let step = 1; step <= 100; step++) {
    shown = [++newest, ...shown].toSpliced(step % 5 === 0 ? 4 : -1, 1);
    snapshots.push(shown.join(' '));
  }
  t.equal(deletedBy(snapshots).match(/\d+/g).length, 5);
});
