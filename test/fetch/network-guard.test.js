// Nothing here sends anything: the resolver and the client are made up.
import { isIP } from 'node:net';
import t from 'tap';
import { Backlog } from '../../dist/lib/fetch/backlog.js';
import { PrivateNetworkGuard } from '../../dist/lib/fetch/network-guard.js';
import { Visit } from '../../dist/lib/fetch/visit.js';
import { item, rss } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

const ANSWERS = {
  'public.test': ['203.0.113.1'],
  'other.test': ['2001:db8::1'],
  'inner.test': ['10.0.0.1'],
  'mixed.test': ['203.0.113.1', '192.168.0.1'],
  localhost: ['127.0.0.1'],
};
const resolve = async (host) => ANSWERS[host].map((address) => ({ address, family: isIP(address) }));
const allows = (from, to) =>
  new PrivateNetworkGuard(resolve).allows(new URL(`http://${from}/`), new URL(`http://${to}/`));

t.test('the public web cannot lead to a local address, however that is spelt', async (t) => {
  for (const to of [
    'inner.test',
    'mixed.test',
    'a.localhost',
    '127.1',
    '0x7f000001',
    '0.0.0.0',
    '169.254.1.1',
    '100.64.0.1',
    '[::1]',
    '[::ffff:10.0.0.1]',
    '[64:ff9b::7f00:1]',
    '[fd00::1]',
    '[fe80::1]',
  ]) {
    t.same(
      [await allows('public.test', to), await allows('unresolved.test', to), await allows('10.1.1.1', to)],
      [false, false, true],
      to,
    );
  }
  t.same(
    [
      await allows('public.test', 'other.test'),
      await allows('inner.test', 'public.test'),
      await allows('mixed.test', 'inner.test'),
    ],
    [true, true, false],
  );
});

t.test('the connection gets the answer that was checked', async (t) => {
  const answers = ['203.0.113.1', '10.0.0.1'];
  const guard = new PrivateNetworkGuard(async () => [{ address: answers.shift(), family: 4 }]);
  t.ok(await guard.allows(new URL('http://203.0.113.9/'), new URL('http://shifty.test/')));
  t.equal(await new Promise((done) => guard.lookup('shifty.test', {}, (_, address) => done(address))), '203.0.113.1');
});

const ok = (text) => ({ status: 200, headers: {}, body: Buffer.from(text) });

function visit(shop, reply, asked, state = {}, options = {}) {
  const client = {
    guard: new PrivateNetworkGuard(resolve),
    backlog: new Backlog(),
    newAllowance() {},
    get: async ({ url }) => asked.push(url.host) && reply,
  };
  const usual = { folder: shop.cwd, maxSize: 9000, now: () => 0, warn() {} };
  return new Visit({ address: 'http://public.test/' }, state, client, { ...usual, ...options }).run();
}

t.test('the check covers redirects, announced feeds and remembered addresses', async (t) => {
  const page = '<html><link rel="alternate" type="application/atom+xml" href="http://inner.test/">';
  for (const [reply, state, wanted] of [
    [{ status: 302, headers: { location: 'http://inner.test/' } }, {}, ['public.test']],
    [ok(page), {}, ['public.test']],
    [{ status: 404, headers: {} }, { location: 'http://inner.test/' }, ['public.test']],
  ]) {
    const asked = [];
    await t.rejects(visit(workshop(t), reply, asked, state), { code: 'private-address' });
    t.same(asked, wanted);
  }
});

t.test("... and a podcast's new address, older pages, and the pages of posts", async (t) => {
  const [shop, asked] = [workshop(t), []];
  const inner = (name) => item(name, { guid: name, link: `http://inner.test/${name}` });
  const onSite = (items) => ok(rss(items).replace('https://site.example/', 'http://inner.test/'));
  await visit(shop, ok(rss('', '<itunes:new-feed-url>http://inner.test/</itunes:new-feed-url>')), asked);
  await t.rejects(
    visit(shop, ok(rss('', '<a:link rel="next" href="http://inner.test/"/>')), asked, {}, { allPages: true }),
    /page 2 fails.*private/,
  );
  await visit(shop, onSite(inner('a') + inner('b')), asked);
  const confirming = { pages: 9 };
  await visit(shop, onSite(inner('a')), asked, {}, { confirming });
  t.same([confirming.pages, [...new Set(asked)]], [8, ['public.test']]);
});
