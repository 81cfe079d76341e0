import { SignedXml, type SignedXmlOptions } from 'xml-crypto';
import { compareText } from '../model/order.js';

export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';

interface Named {
  namespaceURI: string | null;
  localName: string;
}

// Canonical XML 1.0 section 2.2 sorts by code point, namespace first. xml-crypto sorts prefixes by locale and attributes
// by their joined names, so that other verifiers would disagree with it on some documents.
const SORTING = {
  attrCompare: (a: Named, b: Named) =>
    compareText(a.namespaceURI ?? '', b.namespaceURI ?? '') || compareText(a.localName, b.localName),
  nsCompare: (a: { prefix: string }, b: { prefix: string }) => compareText(a.prefix, b.prefix),
};

export function createSignedXml(options: SignedXmlOptions): SignedXml {
  const signed = new SignedXml(options);
  const algorithms = signed.CanonicalizationAlgorithms;
  for (const [name, Algorithm] of Object.entries(algorithms)) {
    if (!name.includes('c14n')) continue;
    const Sorted = class extends Algorithm {};
    Object.assign(Sorted.prototype, SORTING);
    algorithms[name] = Sorted;
  }
  return signed;
}

/**
 * The same document in a spelling that xmldom reads as XML 1.0 does: it would take U+0085 and U+2028 for line ends.
 * Comments and instructions are left alone, since a reference means nothing there.
 */
export function forXmldom(xml: string): string {
  const reference = (character: string): string => `&#${character.charCodeAt(0)};`;
  if (!/[\u0085\u2028]/.test(xml)) return xml;
  return xml.replace(/<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|[\u0085\u2028]/gs, (found) => {
    if (found.length === 1) return reference(found);
    return found.startsWith('<![')
      ? found.replace(/[\u0085\u2028]/g, (character) => `]]>${reference(character)}<![CDATA[`)
      : found;
  });
}
