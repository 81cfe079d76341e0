import { once } from 'node:events';
import { createServer } from 'node:https';
import t from 'tap';
import { freePort, startDaemon } from '../support/daemon.js';
import { posts } from '../support/feeds.js';
import { NO_PROXIES, site } from '../support/server.js';
import { workshop } from '../support/shell.js';

t.test('the built atom-fetch through tinyproxy', async (t) => {
  const shop = workshop(t);
  await shop.ok(
    'openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1',
  );
  const passwordsSeen = [];
  const origin = createServer({ key: shop.read('key.pem'), cert: shop.read('cert.pem') }, (request, reply) => {
    passwordsSeen.push(request.headers['proxy-authorization']);
    reply.end(posts(2, 1));
  }).listen(0, '127.0.0.1');
  await once(origin, 'listening');
  t.teardown(() => origin.close().closeAllConnections());
  const secure = `https://127.0.0.1:${origin.address().port}/feed`;
  const plain = (await site(t, { '/feed': posts(2, 1) })).url('/feed');

  const port = await freePort();
  shop.write('proxy.conf', `Listen 127.0.0.1\nPort ${port}\nBasicAuth me secret\nLogLevel Connect\nLogFile "log"\n`);
  await startDaemon(t, shop, 'tinyproxy', ['-d', '-c', 'proxy.conf'], port);
  const proxy = `http://me:secret@127.0.0.1:${port}`;
  const run = (address, env) =>
    shop.sh(
      `rm -rf feeds all.atom; atom-fetch --dir feeds ${address} && atom-merge --into all.atom feeds && grep -c '<entry' all.atom`,
      { env: { ...NO_PROXIES, NODE_EXTRA_CA_CERTS: 'cert.pem', ...env } },
    );
  const proxied = () => shop.read('log').match(/: (CONNECT|GET) /g)?.length ?? 0;

  for (const [address, env, requests] of [
    [secure, { https_proxy: proxy }, 1],
    [secure, { http_proxy: proxy }, 0],
    [secure, { https_proxy: proxy, no_proxy: '127.0.0.1' }, 0],
    [plain, { http_proxy: proxy }, 1],
  ]) {
    const before = proxied();
    t.match(await run(address, env), { status: 0, out: '2\n', err: /^$/ });
    t.equal(proxied() - before, requests, `${address} with ${Object.keys(env)}`);
  }
  t.same(passwordsSeen, [undefined, undefined, undefined], "the proxy's password stays with the proxy");

  const refused = await run(secure, { https_proxy: proxy.replace('secret', 'sesame') });
  t.match(refused, { status: 1, err: /the proxy refuses to connect: HTTP 40[17]/ });
  t.notMatch(refused.err, 'sesame');
  t.match(await run(secure, { https_proxy: proxy, NODE_EXTRA_CA_CERTS: '' }), { status: 1, err: /self.signed/ });
});
