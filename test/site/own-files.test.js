import t from 'tap';
import { posts } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

t.test('a site replaces no file of its owner, and not its input', async (t) => {
  const shop = workshop(t, { 'www/style.css': 'mine', 'own/feed.atom': posts(1), in: posts(1), more: posts(2, 1) });
  t.match(await shop.sh('atom-site --dir www in'), { status: 1, err: /www\/style\.css: atom-site did not write this/ });
  t.match(await shop.sh('atom-site --dir own own/feed.atom'), { status: 1, err: /own\/feed\.atom: this is an input/ });
  t.equal(await shop.ok('find www own -type f; cat www/style.css'), 'www/style.css\nown/feed.atom\nmine');
  await shop.ok('atom-site --dir public in && rm public/.atom-site.json && atom-site --dir public more');
  t.match(shop.read('public/index.html'), 'site.example/2');
});
