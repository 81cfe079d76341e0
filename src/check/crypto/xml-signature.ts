import { SignedXml, type SignedXmlOptions } from 'xml-crypto';
import { compareText } from '../../base/order.js';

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
