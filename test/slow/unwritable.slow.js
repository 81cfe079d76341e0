import { chmodSync } from 'node:fs';
import t from 'tap';
import { isUntouched, rewriteShop, WRITERS } from '../support/rewrites.js';
import { ROOT, workshop } from '../support/shell.js';

for (const [name, [tool, args]] of Object.entries(WRITERS)) {
  t.test(`${name}: an unwritable folder`, async (t) => {
    const shop = rewriteShop(t);
    // Root may write anywhere, so it runs a copy of the executables as nobody.
    const copy = workshop(t);
    await copy.ok(
      `mkdir dist; cp -r "${ROOT}bin" "${process.execPath}" .; cp -r "${ROOT}dist/bin" dist; chmod -R a+rX .`,
    );
    chmodSync(shop.cwd, 0o555);
    const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
    const result = await shop.start(copy.path('node'), [copy.path(`bin/${tool}`), ...args], user).done;
    chmodSync(shop.cwd, 0o700);
    t.match(result, { status: 1, err: /file\.xml: cannot write: permission denied/ });
    isUntouched(t, shop);
  });
}
