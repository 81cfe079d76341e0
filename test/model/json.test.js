import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { areEqual, deepCopy, someText } from '../../dist/lib/model/json.js';

const TEXTS = [
  'null',
  '0',
  '"0"',
  '{}',
  '{"a":null}',
  '{"b":null}',
  '{"a":1,"b":[2]}',
  '{"b":[2],"a":1}',
  '[1]',
  '[1,1]',
];

t.test('areEqual agrees with Node about JSON', async (t) => {
  const pairs = TEXTS.flatMap((a) => TEXTS.map((b) => [JSON.parse(a), JSON.parse(b)]));
  t.same(
    pairs.filter(([a, b]) => areEqual(a, b) !== isDeepStrictEqual(a, b)),
    [],
  );
});

t.test('a deep copy shares nothing, and keeps a key named __proto__', async (t) => {
  const text = '{"list":[{"a":1}],"__proto__":{"b":2}}';
  const value = JSON.parse(text);
  const copy = deepCopy(value);
  value.list[0].a = 2;
  t.equal(JSON.stringify(copy), text);
});

t.test('someText looks at values of any depth, and not at keys', async (t) => {
  const has = (wanted) => someText({ key: [{ deep: 'text' }, 1, null] }, (text) => text === wanted);
  t.same(['text', 'key', '1'].map(has), [true, false, false]);
});
