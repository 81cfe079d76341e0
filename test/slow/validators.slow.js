import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { posts } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { site } from '../support/server.js';

const DAY = 86400;

/** A server whose ETag is `tagOf(body)`, and that says 304 to a request with `tagAsked`. `on(day)` gives a run's statuses. */
async function served(t, tagOf, tagAsked = tagOf) {
  const server = { body: posts(1), shop: fetchShop(t) };
  const statuses = [];
  const web = await site(t, {
    '/': ({ headers }, reply) => {
      const status = headers['if-none-match']?.split(', ').includes(tagAsked(server.body)) ? 304 : 200;
      statuses.push(status);
      reply.writeHead(status, { etag: tagOf(server.body) }).end(server.body);
    },
  });
  server.on = async (day) => {
    await server.shop.fetch(web.url('/'), day * DAY);
    return statuses.splice(0).join();
  };
  return server;
}
const honest = (body) => `"${body.length}"`;

t.test('an honest server is asked in full once a week, and is still believed after news on that day', async (t) => {
  const server = await served(t, honest);
  t.same(
    [await server.on(0), await server.on(6), await server.on(7), await server.on(8)],
    ['200', '304', '200', '304'],
  );
  server.body = posts(2, 1);
  await server.on(14);
  t.same([await server.on(15), await server.on(3)], ['304', '200'], 'and when the clock has been set back');
});

t.test('a server with a frozen tag is found out, and then not believed', async (t) => {
  const server = await served(t, () => '"frozen"');
  await server.on(0);
  server.body = posts(2, 1);
  t.same([await server.on(1), await server.on(7), await server.shop.titles()], ['304', '200,304', ['1', '2']]);
  server.body = posts(3, 2);
  t.same([await server.on(8), await server.shop.titles()], ['200', ['2', '3']]);
});

t.test("Apache's tag for a compressed reply gets its 304", async (t) => {
  const server = await served(
    t,
    () => '"v1-gzip"',
    () => '"v1"',
  );
  t.same([await server.on(0), await server.on(1)], ['200', '304']);
});

t.test('a damaged copy of the same size is fetched again', async (t) => {
  const { on, shop } = await served(t, honest);
  await on(0);
  const whole = shop.copy();
  shop.write(`feeds/${shop.names()[0]}`, whole.replace('<title>1<', '<title>X<'));
  t.same([await on(1), shop.copy()], ['200', whole]);
});

t.test('a first copy that a power failure has left empty, or full of zeros, is fetched again', async (t) => {
  const { on, shop } = await served(t, honest);
  await on(0);
  const whole = shop.copy();
  for (const damaged of ['', '\0'.repeat(Buffer.byteLength(whole))]) {
    shop.write(`feeds/${shop.names()[0]}`, damaged);
    t.same([await on(1), shop.copy()], ['200', whole]);
  }
});

t.test('several content codings are undone in order, up to a limit', async (t) => {
  const [br, gzip, deflate] = [brotliCompressSync, gzipSync, deflateSync];
  for (const [coding, body, err] of [
    ['gzip, br', br(gzip(posts(1)))],
    ['br, gzip', gzip(br(posts(1)))],
    [['deflate', 'identity, BR'], br(deflate(posts(1)))],
    ['br, br, br, br', br(br(br(br(posts(1))))), /too many times/],
  ]) {
    const web = await site(t, { '/': [200, { 'content-encoding': coding }, body] });
    t.match(await fetchShop(t).fetch(web.url('/')), { status: err ? 1 : 0, err: err ?? /^$/ }, `${coding}`);
  }
});

t.test('a clock that ran ahead does not put off the end of the grace', async (t) => {
  const web = await site(t, { '/': posts(1) });
  const shop = fetchShop(t);
  const statusOn = async (day) => (await shop.fetch(`--grace 2d ${web.url('/')}`, day * DAY)).status;
  await statusOn(0);
  web.routes['/'] = [500];
  t.same([await statusOn(3650), await statusOn(1), await statusOn(3)], [0, 0, 1]);
});
