import { DOMImplementation, DOMParser } from '@xmldom/xmldom';
import { SAXParser } from 'sax';
import { prefixPart } from '../../base/xml/characters.js';
import { NamespaceScope, XMLNS_NS } from '../../base/xml/namespaces.js';

/** xmldom's own parser reads XHTML's `script` and `textarea` as HTML would, and takes U+0085 and U+2028 for line ends. */
export function parseDom(xml: string): Document {
  const document = new DOMImplementation().createDocument(null, null);
  const scope = new NamespaceScope();
  const open: { node: Node; mark: number }[] = [];
  const parent = (): Node => open.at(-1)?.node ?? document;
  const sax = new SAXParser(true, { strictEntities: true, maxBufferLength: Number.POSITIVE_INFINITY });
  sax.onerror = (error) => {
    throw error;
  };
  sax.onopentag = ({ name, attributes }) => {
    const { mark } = scope;
    const pairs = Object.entries<string>(attributes);
    const isDeclaration = (key: string): boolean => key === 'xmlns' || key.startsWith('xmlns:');
    for (const [key, uri] of pairs) if (isDeclaration(key)) scope.bind(key.slice('xmlns:'.length), uri);
    const element = document.createElementNS(scope.bindings.get(prefixPart(name)) || null, name);
    for (const [key, value] of pairs) {
      const uri = isDeclaration(key) ? XMLNS_NS : key.includes(':') ? scope.bindings.get(prefixPart(key)) : undefined;
      element.setAttributeNS(uri ?? null, key, value);
    }
    open.push({ node: parent().appendChild(element), mark });
  };
  sax.onclosetag = () => scope.restore(open.pop()?.mark ?? 0);
  sax.ontext = sax.oncdata = (text) =>
    open.length > 0 && text !== '' && parent().appendChild(document.createTextNode(text));
  sax.oncomment = (text) => parent().appendChild(document.createComment(text));
  sax.onprocessinginstruction = ({ name, body }) =>
    name !== 'xml' && parent().appendChild(document.createProcessingInstruction(name, body));
  sax.write(xml).close();
  return document;
}

/** xml-crypto takes only text, and parses it with xmldom. During `work`, which must not wait, it gets our DOM. */
export function withXmlParser<Result>(work: () => Result): Result {
  const { prototype } = DOMParser;
  const own = prototype.parseFromString;
  let wasUsed = false;
  prototype.parseFromString = (xml: string) => {
    wasUsed = true;
    return parseDom(xml);
  };
  try {
    const result = work();
    if (!wasUsed) throw new Error('xml-crypto has another copy of @xmldom/xmldom than atompipe; run npm dedupe');
    return result;
  } finally {
    prototype.parseFromString = own;
  }
}
