import { attributeOf, childElements, childrenNamed, type XmlElement } from '../../base/xml/element.js';
import { isSignature } from '../../formats/atom/read-records.js';
import { ATOM_NS, SIGNATURE_NS } from '../../model/namespaces.js';
import { atomSection, type Check, type Report, should } from './rule.js';
import { tagOf } from './structure.js';

export const SIGNATURE_RULES = {
  mac: should('signature-mac', atomSection('5.1'), 'A signature is not a MAC.'),
  source: should('signature-source', atomSection('5.1'), 'A signed entry or tombstone in a feed has a source.'),
};

export const checkSignature: Check = (signature, report) => {
  const methods = childrenNamed(signature, SIGNATURE_NS, 'SignedInfo').flatMap((info) =>
    childrenNamed(info, SIGNATURE_NS, 'SignatureMethod'),
  );
  if (methods.some((method) => /hmac/i.test(attributeOf(method, 'Algorithm') ?? ''))) {
    report(SIGNATURE_RULES.mac, signature, 'the signature is a MAC, which readers cannot check; sign with RSA');
  }
};

export function checkItemSignatures(item: XmlElement, isInFeed: boolean, report: Report): void {
  const signatures = childElements(item).filter(isSignature);
  for (const signature of signatures) checkSignature(signature, report);
  if (signatures.length > 0 && isInFeed && childrenNamed(item, ATOM_NS, 'source').length === 0) {
    report(
      SIGNATURE_RULES.source,
      item,
      `a signed ${tagOf(item)} cannot be given a source later; add one before signing`,
    );
  }
}
