import { AtompipeError, createReporter, quote } from '../../base/diagnostics.js';
import {
  attributeOf,
  childElements,
  childrenNamed,
  isElement,
  positionOf,
  textOf,
  type XmlElement,
} from '../../base/xml/element.js';
import { parseFragment } from '../../base/xml/fragment.js';
import { ATOM_1_0 } from '../../formats/atom/read.js';
import { isSignature, isTombstone, readItem } from '../../formats/atom/read-records.js';
import { documentScope } from '../../formats/atom/scope.js';
import { emptyFeed } from '../../model/edit.js';
import { ATOM_NS, SIGNATURE_NS } from '../../model/namespaces.js';
import type { Feed, Item } from '../../model/records.js';
import { withParts } from '../../model/source.js';
import { parseDom, withXmlParser } from './dom.js';
import type { Certificate } from './keys.js';
import type { Part, WholeDocument } from './whole-document.js';
import { createSignedXml, EXCLUSIVE_C14N } from './xml-signature.js';

export interface Trust {
  certificates: readonly Certificate[];
  allowsLegacy: boolean;
}

export type Verified = { xml: string } | { feed: Feed; items: Item[]; rejected: AtompipeError[] };

const LEGACY_ALGORITHMS = { signature: `${SIGNATURE_NS}rsa-sha1`, digest: `${SIGNATURE_NS}sha1` };

function algorithmsIn(element: XmlElement): string[] {
  const own = attributeOf(element, 'Algorithm');
  return [...(own ? [own] : []), ...childElements(element).flatMap(algorithmsIn)];
}

/** Why this signature is not even tried. */
function refusalOf(signature: XmlElement, { allowsLegacy }: Trust): string | undefined {
  const algorithms = childrenNamed(signature, SIGNATURE_NS, 'SignedInfo').flatMap(algorithmsIn);
  if (algorithms.some((name) => /hmac/i.test(name))) return 'is signed with a MAC, which is refused';
  const isLegacy = algorithms.some((name) => Object.values(LEGACY_ALGORITHMS).includes(name));
  return isLegacy && !allowsLegacy ? 'is signed with SHA-1, which can be forged; --allow-legacy accepts it' : undefined;
}

/** What keeps us from telling whether a signature that did not verify is sound. */
function unsupportedIn(signature: XmlElement, isInFeed: boolean): string | undefined {
  const [info] = childrenNamed(signature, SIGNATURE_NS, 'SignedInfo');
  if (info === undefined) return undefined;
  const { CanonicalizationAlgorithms, HashAlgorithms, SignatureAlgorithms } = createSignedXml({});
  const known = { ...CanonicalizationAlgorithms, ...HashAlgorithms, ...SignatureAlgorithms };
  const unknown = algorithmsIn(info).find((name) => !Object.hasOwn(known, name));
  if (unknown) return `the algorithm ${quote(unknown)}`;
  const references = childrenNamed(info, SIGNATURE_NS, 'Reference');
  const uri = references
    .map((reference) => attributeOf(reference, 'URI') ?? '')
    .find((text) => !/^(#[^(]+)?$/.test(text));
  if (uri) return `the reference ${quote(uri)}`;
  // These take in the namespaces and the language of the feed around the record, which may have been another.
  const isExclusive = (part: XmlElement): boolean => algorithmsIn(part).some((name) => name.startsWith(EXCLUSIVE_C14N));
  const parts = [...childrenNamed(info, SIGNATURE_NS, 'CanonicalizationMethod'), ...references];
  return isInFeed && !parts.every(isExclusive) ? 'inclusive canonicalisation of a record in a feed' : undefined;
}

/** The canonical form of the root of `xml`, if its `index`th signature covers all of it and is the certificate's. */
function coveredBytes(xml: string, index: number, certificate: Certificate, trust: Trust): string | undefined {
  const signed = createSignedXml({ publicCert: certificate.key, getCertFromKeyInfo: () => null });
  if (!trust.allowsLegacy) {
    delete signed.SignatureAlgorithms[LEGACY_ALGORITHMS.signature];
    delete signed.HashAlgorithms[LEGACY_ALGORITHMS.digest];
  }
  try {
    const root = parseDom(xml).documentElement;
    const signatures = Array.from(root.getElementsByTagNameNS(SIGNATURE_NS, 'Signature'));
    signed.loadSignature(signatures.filter(({ parentNode }) => parentNode === root)[index] ?? '');
    if (!withXmlParser(() => signed.checkSignature(xml))) return undefined;
    // xml-crypto refuses an id that stands twice, so a reference to the root's id can mean nothing else.
    const rootIds = Array.from(root.attributes).filter(({ localName }) => signed.idAttributes.includes(localName));
    const rootUris = ['', ...rootIds.map(({ value }) => `#${value}`)];
    return signed.getReferences().find(({ uri }) => rootUris.includes(uri ?? ''))?.signedReference;
  } catch {
    return undefined;
  }
}

function nameOf(element: XmlElement): string {
  if (element.local === 'feed') return 'the feed';
  if (isTombstone(element)) return `the tombstone for ${quote(attributeOf(element, 'ref') ?? '')}`;
  return `the entry ${quote(childrenNamed(element, ATOM_NS, 'id').map(textOf)[0] ?? '')}`;
}

function verifyPart(
  { element, xml }: Part,
  signatures: readonly XmlElement[],
  trust: Trust,
  isInFeed = false,
): string | AtompipeError {
  let problem = 'is not signed';
  for (const [index, signature] of signatures.entries()) {
    const refusal = refusalOf(signature, trust);
    for (const certificate of refusal ? [] : trust.certificates) {
      const covered = coveredBytes(xml, index, certificate, trust);
      if (covered !== undefined) return covered;
    }
    const unsupported = unsupportedIn(signature, isInFeed);
    problem =
      refusal ??
      (unsupported
        ? `cannot be checked: ${unsupported} is unsupported`
        : 'does not verify: it was changed, or no --cert given signed the whole of it');
  }
  return new AtompipeError('signature', `${nameOf(element)} ${problem}`, positionOf(element));
}

/** The metadata that the signed records all give for their feed; none if they come from several. */
function feedOfSources(items: readonly Item[]): Feed {
  const [first] = items;
  if (!first?.source || items.some(({ source }) => source?.id !== first.source?.id)) return emptyFeed();
  // Items with no language of their own must not take the feed's.
  return withParts(emptyFeed(), { ...first.source, lang: undefined }, first.namespaces);
}

/** Gives only what valid signatures cover, read from the bytes that were verified. */
export function verify({ root, xml, children }: WholeDocument, trust: Trust): Verified {
  const signatures = (root.local === 'feed' ? children.map(({ element }) => element) : childElements(root)).filter(
    isSignature,
  );
  const parts = children.filter(({ element }) => ATOM_1_0.isEntry(element) || isTombstone(element));
  if (signatures.length > 0 || !parts.some(({ element }) => element.children.some(isSignature))) {
    const covered = verifyPart({ element: root, xml }, signatures, trust);
    if (covered instanceof AtompipeError) throw covered;
    return { xml: covered };
  }
  const results = parts.map((part) => verifyPart(part, childElements(part.element).filter(isSignature), trust, true));
  const items = results
    .flatMap((result) => (typeof result === 'string' ? parseFragment(result).filter(isElement) : []))
    .map((element) => readItem(element, documentScope(undefined), createReporter(undefined)));
  return { feed: feedOfSources(items), items, rejected: results.filter((result) => result instanceof AtompipeError) };
}
