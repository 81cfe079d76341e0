import { createHash, createPublicKey, type KeyObject } from 'node:crypto';
import { AtompipeError } from '../../base/diagnostics.js';
import { SIGNATURE_NS } from '../../model/namespaces.js';
import { withXmlParser } from './dom.js';
import type { Certificate } from './keys.js';
import { createSignedXml, EXCLUSIVE_C14N } from './xml-signature.js';

/** Makes enveloped signatures (RFC 4287 section 5.1). Only the Signature element comes from the DOM: the text stays. */
export class Signer {
  readonly #idsGiven = new Set<string>();

  constructor(
    private readonly key: KeyObject,
    private readonly certificate: Certificate | undefined,
  ) {
    if (certificate && !certificate.key.equals(createPublicKey(key))) {
      throw new AtompipeError('key', 'the certificate is not that of the key');
    }
  }

  /** The signature goes between the two parts, so that it can stand before the first entry as the grammar wants. */
  signFeed(head: string, rest: string): string {
    return head + this.#signature(head + rest, '') + rest;
  }

  /** The signature names the item by `xml:id`, not as "this document", so it also verifies inside a feed. */
  signItem(item: string): string {
    const [startTag = '', name = '', attributes = '', slash] = /^<([^\s/>]+)([^>]*?)(\/?)>/.exec(item) ?? [];
    const ownId = / xml:id="([^"]*)"/.exec(attributes)?.[1];
    const id = ownId ?? this.#newId(item);
    const endTag = `</${name}>`;
    const body = slash ? '' : item.slice(startTag.length, -endTag.length);
    const start = `<${name}${ownId === undefined ? ` xml:id="${id}"` : ''}${attributes}>${body}`;
    return start + this.#signature(start + endTag, id) + endTag;
  }

  #newId(item: string): string {
    let id = `s-${createHash('sha256').update(item).digest('hex').slice(0, 24)}`;
    while (this.#idsGiven.has(id)) id += '-';
    this.#idsGiven.add(id);
    return id;
  }

  #signature(xml: string, id: string): string {
    const signed = createSignedXml({
      privateKey: this.key,
      publicCert: this.certificate?.pem,
      signatureAlgorithm: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
      canonicalizationAlgorithm: EXCLUSIVE_C14N,
    });
    // xml-crypto refers to the first attribute with this local name, which is why xml:id goes first.
    signed.idAttributes = ['id'];
    signed.addReference({
      xpath: '/*',
      isEmptyUri: id === '',
      transforms: [`${SIGNATURE_NS}enveloped-signature`, EXCLUSIVE_C14N],
      digestAlgorithm: 'http://www.w3.org/2001/04/xmlenc#sha256',
    });
    withXmlParser(() => signed.computeSignature(xml, { prefix: 'ds' }));
    return signed.getSignatureXml();
  }
}
