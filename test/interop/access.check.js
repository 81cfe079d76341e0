import t from 'tap';
import { entry, feed } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

const REWRITE = 'atom-filter -n 0 --in-place f.xml';
const prepared = (t) => workshop(t, { 'f.xml': feed('a', entry('x')) });

t.test('an ACL and extended attributes are kept', async (t) => {
  const shop = prepared(t);
  await shop.ok('chmod 600 f.xml; setfacl -m u:65534:rw f.xml; setfattr -n user.note -v kept f.xml');
  const show = 'getfacl f.xml; getfattr -d f.xml';
  const before = await shop.ok(show);
  t.equal(await shop.ok(`${REWRITE}; ${show}`), before);
  t.notMatch(shop.read('f.xml'), '<entry');
});

t.test("the folder's default ACL is not let in", async (t) => {
  const shop = prepared(t);
  const before = await shop.ok('chmod 640 f.xml; setfacl -d -m u:65534:rw .; getfacl f.xml');
  t.equal(await shop.ok(`${REWRITE}; getfacl f.xml`), before);
});

t.test("where cp cannot copy an ACL, its mask does not become the group's rights", async (t) => {
  const shop = prepared(t);
  await shop.ok('chmod 600 f.xml; setfacl -m u:65534:rw f.xml; mkdir tools; ln -s /bin/false tools/cp');
  t.match(await shop.sh(`PATH=$PWD/tools:$PATH ${REWRITE}; stat -c %a f.xml`), {
    out: '600\n',
    err: /f\.xml: warning: its group or ACL/,
  });
});
