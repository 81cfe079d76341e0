import { generateKeyPairSync } from 'node:crypto';
import { asRoot, day, entry, feed, tombstone, XHTML } from './feeds.js';

/** Text and names on which canonicalisers are known to differ. */
const AWKWARD =
  '<summary>é 🚀 &#13;&amp; \u0085\u2028</summary><plain xmlns="" b="1&#9;" a="2"/>' +
  '<B:e xmlns:B="urn:n" xmlns:a="urn:nb" B:z="1" a:a="2"/>' +
  `<content type="xhtml"><div xmlns="${XHTML}"><!-- c --><p>x<br/></p><script>a&lt;b<![CDATA[&]]></script><textarea>&amp;lt;<b/></textarea></div></content>`;

export const DOCUMENTS = {
  feed: feed(
    'a',
    `<rights>r</rights>${tombstone('gone', day(1))}${entry('one', day(2), { extra: AWKWARD })}${entry('two')}`,
    { attributes: 'xml:lang="en"' },
  ),
  entry: asRoot(entry('one', day(2), { extra: `<author><name>A</name></author>${AWKWARD}` })),
  tombstone: asRoot(tombstone('one', day(2))),
};

export function keyFiles(name) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  return {
    [`${name}.key`]: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    [`${name}.pem`]: publicKey.export({ type: 'spki', format: 'pem' }),
  };
}
