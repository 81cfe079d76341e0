import t from 'tap';
import { entryIdOf, feedIdOf, idFromGuid, splitId } from '../../dist/lib/model/ids.js';

// Archives hold these ids, so they may never change. The values are from Python's uuid.uuid5.
t.test('made-up ids', async (t) => {
  const links = [{ rel: 'alternate', href: 'https://example.org/1' }];
  t.equal(feedIdOf({ title: 'Café' }), 'urn:uuid:a4df256f-1c03-5621-8b77-b7c6cc0523cb');
  t.equal(idFromGuid('urn:f', '42'), 'urn:uuid:b83f37be-1d5e-51f7-a913-941e9664ff8f');
  t.equal(entryIdOf({ title: 'T', links }, 'urn:f'), 'urn:uuid:360f0489-c458-5f81-9f23-5c0e6875c87d');
  t.equal(
    entryIdOf({ links: [], extensions: [], summary: { value: 'S' } }, 'urn:f'),
    'urn:uuid:857d873a-1a12-5d29-b1bf-33baed465933',
  );
});

t.test("a feed's self link stands in for its id before its url", async (t) => {
  t.equal(
    feedIdOf({
      links: [
        { rel: 'alternate', href: 'a:1' },
        { rel: 'self', href: 'a:2' },
      ],
    }),
    'a:2',
  );
  t.equal(feedIdOf({ links: [] }), undefined);
});

t.test('the id of one of several items under one id', async (t) => {
  t.equal(splitId('urn:g', 'l', 't', 'd'), 'urn:uuid:79aff15e-a70b-81be-8c19-67b48df8f30b');
});
