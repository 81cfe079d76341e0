import { utimesSync } from 'node:fs';
import t from 'tap';
import { freePort, startDaemon } from '../support/daemon.js';
import { posts } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { titlesIn } from '../support/library.js';
import { NO_PROXIES } from '../support/server.js';

t.test('atom-fetch against nginx: TLS, gzip, a password, a redirect and conditional requests', async (t) => {
  const port = await freePort();
  const shop = fetchShop(t, { 'www/feed.rss': posts(2, 1), passwords: 'me:{PLAIN}secret\n' });
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((kind) => `${kind}_temp_path tmp;`)
    .join(' ');
  shop.write(
    'nginx.conf',
    `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http {
      ${temporary}
      log_format short '$uri $status $sent_http_content_encoding';
      access_log log short;
      gzip on; gzip_types *;
      server {
        listen 127.0.0.1:${port} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem;
        root www; auth_basic feeds; auth_basic_user_file passwords;
        location = /old { return 301 /feed.rss; }
      }
    }`,
  );
  await shop.ok(
    'openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1',
  );
  await startDaemon(t, shop, '/usr/sbin/nginx', ['-p', shop.cwd, '-c', shop.path('nginx.conf')], port);
  const line = `command atom-fetch --dir feeds https://me:secret@127.0.0.1:${port}/old`;
  const env = { ...NO_PROXIES, NODE_EXTRA_CA_CERTS: 'cert.pem' };

  t.match(await shop.sh(line, { env: NO_PROXIES }), { status: 1, err: /self.signed certificate/ });
  await shop.ok(line, { env });
  await shop.ok(line, { env });
  shop.write('www/feed.rss', posts(3, 2));
  utimesSync(shop.path('www/feed.rss'), 1000, 1000);
  await shop.ok(line, { env });
  t.same(shop.read('log').trim().split('\n'), [
    '/old 301 -',
    '/feed.rss 200 gzip',
    '/feed.rss 304 -',
    '/feed.rss 200 gzip',
  ]);
  t.same(titlesIn(await shop.records()), ['3', '2']);
});
