import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { userInfo } from 'node:os';
import { json } from 'node:stream/consumers';
import t from 'tap';
import { freePort, startDaemon } from '../support/daemon.js';
import { day, entry, feed, NS, posts, rss, tombstone } from '../support/feeds.js';
import { entriesIn, errorsIn, read, refsIn, titlesIn } from '../support/library.js';
import { readByPython } from '../support/mail.js';
import { ROOT, workshop } from '../support/shell.js';

const pages = {};
const statuses = [];
const server = createServer((request, response) => {
  if (request.url === '/moved') return response.writeHead(301, { location: '/sub/a' }).end();
  const body = pages[request.url];
  const etag = `"${body?.length}"`;
  const status = body === undefined ? 503 : request.headers['if-none-match'] === etag ? 304 : 200;
  statuses.push(status);
  response.writeHead(status, { etag }).end(status === 200 ? body : undefined);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
t.teardown(() => server.close());

function serve(path, body) {
  pages[path] = body;
  return `http://127.0.0.1:${server.address().port}${path}`;
}

const titlesOf = async (shop, file) => titlesIn(await read(shop.read(file)));

const episode = (n, title, url) =>
  `<item><title>${title}</title><guid isPermaLink="false">${n}</guid><pubDate>${day(n)}</pubDate><enclosure url="${url}" type="audio/mpeg" length="1"/></item>`;

async function mergesAsAtOnce(t, shop, run, count = 450) {
  for (let n = 0; n < count; n++) {
    const [name, on] = [`f${n % 7}`, day(1 + (n % 23))];
    shop.write(`feeds/${n}`, feed(name, entry(`${name}-${n % 13}`, on) + tombstone(`${name}-${n % 11}`, on)));
  }
  await run();
  const [inParts, atOnce] = await Promise.all(
    [shop.read('all.atom'), await shop.ok('ulimit -n 64; atom-merge --title All feeds/*')].map((xml) => read(xml)),
  );
  const outline = (records) => records.map(({ id, ref, timestamp }) => [timestamp, id ?? ref]).sort();
  t.same(outline(inParts), outline(atOnce));
  t.ok(titlesIn(atOnce).length > 0 && refsIn(atOnce).length > 0);
}

/** Starts an sshd on the loopback whose logins land in a scratch folder, and gives the login for GNU parallel. */
async function otherHost(t) {
  const host = workshop(t);
  const port = await freePort();
  const path = (await host.ok('echo "$PATH"')).trim();
  await host.ok("mkdir home && ssh-keygen -q -t ed25519 -N '' -f host && ssh-keygen -q -t ed25519 -N '' -f user");
  host.write(
    'login',
    `cd ${host.path('home')} && echo >> ../logins && PATH='${path}' exec sh -c "$SSH_ORIGINAL_COMMAND"`,
  );
  host.write(
    'sshd_config',
    `ListenAddress 127.0.0.1:${port}
    HostKey ${host.path('host')}
    AuthorizedKeysFile ${host.path('user.pub')}
    AuthenticationMethods publickey
    ForceCommand sh ${host.path('login')}
    StrictModes no
    PidFile none`,
  );
  host.write('known_hosts', `[127.0.0.1]:${port} ${host.read('host.pub')}`);
  host.write(
    'ssh_config',
    `Port ${port}
    IdentityFile ${host.path('user')}
    UserKnownHostsFile ${host.path('known_hosts')}
    BatchMode yes
    KexAlgorithms curve25519-sha256`,
  );
  // Started by root, sshd wants the folder that its service would make.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  await startDaemon(t, host, '/usr/sbin/sshd', ['-D', '-e', '-f', host.path('sshd_config')], port);
  return { host, login: `ssh -F ${host.path('ssh_config')} ${userInfo().username}@127.0.0.1` };
}

/** By heading. `run` runs the first block under it, as it stands in the manual. */
const CHECKS = {
  async 'One page from a list of URLs'(t, shop, run) {
    const urls = [
      serve('/a', feed('a', entry('1'))),
      serve('/down'),
      serve('/r', rss(`<item><title>2</title><pubDate>${day(2)}</pubDate></item>`)),
    ];
    shop.write('urls.txt', `${urls.join('\n')}\n`);
    await run();
    t.same(await titlesOf(shop, 'planet.atom'), ['2', '1']);
    serve('/a', feed('a', entry('cut')).slice(0, -9));
    await run();
    t.equal(shop.read('index.html').match(/<article/g).length, 2);
    t.same(await titlesOf(shop, 'planet.atom'), ['2', '1']);
  },
  async 'A cron archive with curl'(t, shop, run) {
    for (const days of [
      [3, 2, 1],
      [3, 1],
    ]) {
      serve('/sub/a', posts(...days).replaceAll(/https:..site.example.(\d)/g, '$1'));
      await run({ url: serve('/moved') });
    }
    t.same(
      entriesIn(await read(shop.read('archive.atom'))).map(({ url }) => new URL(url).pathname),
      ['/sub/3', '/sub/1'],
    );
  },
  async 'Prune with deletion notices'(t, shop, run) {
    shop.write('archive.atom', feed('a', entry('1') + entry('2')));
    await run({ url: serve('/notice', `<feed ${NS}>${tombstone('1', day(2))}</feed>`) });
    t.same(await titlesOf(shop, 'archive.atom'), ['2']);
  },
  'Merge in parallel': mergesAsAtOnce,
  async 'Merge on other hosts'(t, shop, run) {
    const { host, login } = await otherHost(t);
    await mergesAsAtOnce(t, shop, () => run({ hosts: login }), 20);
    t.ok(host.read('logins').length > 0);
    t.equal(await host.ok('find home -type f'), '');
  },
  async 'Filter a podcast'(t, shop, run) {
    await run({
      url: serve('/a', rss(episode(2, 'Trailer', 'https://e.example/2') + episode(1, 'One', 'https://e.example/1'))),
    });
    t.same(
      shop
        .read('mine.rss')
        .match(/<guid.*|<enclosure url="[^"]*"/g)
        .sort(),
      ['<enclosure url="https://e.example/1"', '<guid isPermaLink="false">1</guid>'],
    );
  },
  async "Download a podcast's episodes"(t, shop, run) {
    const items = episode(2, '../$(id) two', serve('/2.m4a')) + episode(1, 'One', serve('/1.mp3?a=[1]', 'one'));
    const url = serve('/a', rss(`${items}<item><title>No file</title></item>`));
    const files = () =>
      readdirSync(shop.path('episodes')).map((name) => [name.replace(/-\d+\./, '.'), shop.read(`episodes/${name}`)]);
    await t.rejects(run({ url }), /^exit 3/);
    t.same(files(), [['2026-01-01-One.mp3', 'one']]);
    serve('/1.mp3?a=[1]');
    serve('/2.m4a', 'two');
    await run({ url });
    t.same(files(), [
      ['2026-01-01-One.mp3', 'one'],
      ['2026-01-02-id-two.m4a', 'two'],
    ]);
  },
  async 'Mail a daily digest'(t, shop, run) {
    shop.write('urls.txt', serve('/digest', posts(1)));
    shop.write('mta/sendmail', '#!/bin/sh\n[ "$1" = -t ] && [ ! -e down ] && cat > "sent-$(ls | grep -c ^sent)"');
    const PATH = `${shop.path('mta')}:${(await shop.ok('chmod +x mta/sendmail; echo "$PATH"')).trim()}`;
    await run({ PATH });
    serve('/digest', posts(2, 1));
    shop.write('down', '');
    await t.rejects(run({ PATH }));
    await shop.ok('rm down');
    serve('/digest', posts(3, 2, 1));
    for (const _ of [1, 2]) await run({ PATH });
    t.equal(await shop.ok('ls sent*'), 'sent-0\n');
    const [{ headers, parts, defects }] = readByPython(shop.path('sent-0'), 'mail');
    t.match(headers, { Subject: 'Daily news', To: 'me@example.org' });
    t.same([defects, parts['text/plain'].match(/(?<=site.example\/)\d/g)], [[], ['2', '3']]);
  },
  async 'Read feeds in a mail reader'(t, shop, run) {
    for (const days of [[2, 1], [3, 2, 1], [3]]) {
      shop.write('urls.txt', serve('/box', posts(...days)));
      await run();
    }
    t.same(
      readByPython(shop.path('feeds.mbox'), 'mbox').map(({ headers }) => headers.Subject),
      ['1', '2', '3'],
    );
  },
  async 'Post to a chat'(t, shop, run) {
    const texts = [];
    let refusals = 1;
    const chat = createServer(async (request, response) => {
      const { text } = await json(request);
      if (texts.length === 1 && refusals-- > 0) response.statusCode = 429;
      else texts.push(text);
      response.end();
    }).listen(0, '127.0.0.1');
    await once(chat, 'listening');
    t.teardown(() => chat.close());
    const hook = `http://127.0.0.1:${chat.address().port}/`;
    shop.write('urls.txt', serve('/chat', posts(1)));
    await run({ hook });
    serve('/chat', posts(3, 2, 1).replace('<title>3', '<title>"3" &lt; $(4)'));
    await t.rejects(run({ hook }));
    await run({ hook });
    t.same(texts, ['Site: 2 https://site.example/2', 'Site: "3" &lt; $(4) https://site.example/3']);
  },
  async 'Publish tombstones from a static site'(t, shop, run) {
    for (const days of [
      [3, 2, 1],
      [4, 3, 2, 1],
      [4, 3, 1],
      [4, 3, 1],
    ]) {
      shop.write('build/feed.atom', feed('a', days.map((n) => entry(`${n}`, day(n))).join('')));
      await run();
    }
    const records = await read(shop.read('build/feed.atom'));
    t.same([refsIn(records), titlesIn(records)], [['urn:e:2'], ['4', '3', '1']]);
    t.same(await errorsIn(shop.read('build/feed.atom')), []);
  },
};

for (const [, heading, script] of readFileSync(`${ROOT}docs/recipes.md`, 'utf8').matchAll(
  /^## (.*?)\n.*?```sh\n(.*?)```/gms,
)) {
  t.test(heading, (t) => {
    const shop = workshop(t);
    return CHECKS[heading](t, shop, (variables) =>
      shop.ok('sh -eu -c "$RECIPE"', { env: { ...variables, RECIPE: script, HOME: shop.cwd, no_proxy: '127.0.0.1' } }),
    );
  });
}
