import { readdirSync, statSync } from 'node:fs';
import t from 'tap';
import { posts } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { site } from '../support/server.js';
import { jsonLines } from '../support/shell.js';

const TOKEN = 'k3y9f8e7d6c5b4a2z1x0';
const UPDATE = 'atom-merge --into all feeds && atom-each --seen seen feeds -- echo told';

t.test("a private feed's address stands in the list and the state alone, as the list changes its mind", async (t) => {
  const web = await site(t, { [`/r/${TOKEN}`]: posts(2, 1), '/plain': posts(3).replaceAll('site.', 'other.') });
  const shop = fetchShop(t);
  const update = async (...lines) => {
    shop.write('list', lines.join('\n'));
    const { err } = await shop.sh('atom-fetch --dir feeds --list list');
    const told = (await shop.ok(UPDATE)).split('\n').length - 1;
    const having = async (text) =>
      (await shop.sh(`grep -rl ${text} feeds all seen`)).out.split('\n').filter((name) => /^(?!.*\.json)./.test(name))
        .length;
    return { err, told, token: await having(TOKEN), plain: await having('/plain') };
  };
  const [secret, plain] = [web.url(`/r/${TOKEN}`), web.url('/plain')];
  t.match(await update(secret, plain), { err: /\/r\/\*\*\*: warning: taken for private/, told: 3, token: 0, plain: 3 });
  t.same(
    readdirSync(shop.path('feeds')).filter((name) => name.includes(TOKEN)),
    [],
  );
  t.equal(statSync(shop.path('feeds/.atom-fetch.json')).mode & 0o777, 0o600);
  t.match(await update(secret, '  private: no', plain), { err: /^$/, told: 0, token: /[23]/ });

  web.routes[`/r/${TOKEN}`] = web.routes['/plain'] = [404];
  const failed = await update(secret, plain, '  private: yes');
  t.match(failed, { err: /\/r\/\*\*\*: HTTP 404/, told: 0, token: 0, plain: 0 });
  t.notMatch(failed.err, new RegExp(`${TOKEN}|plain`));
  const status = jsonLines(await shop.ok('atom-fetch --dir feeds --status --to json'));
  t.same(
    status.map((each) => each.private),
    [true, true],
  );
  t.equal(shop.read('all').match(/<entry/g).length, 3);
});
