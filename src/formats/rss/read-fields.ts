import { HTML_TAG, plainName, readsAsHtml } from '../../base/html/guess.js';
import {
  attributeOf,
  childElements,
  hasChildElements,
  textOf,
  withoutAttributes,
  type XmlElement,
} from '../../base/xml/element.js';
import { isAbsoluteIri } from '../../model/iri.js';
import { OWN_NS } from '../../model/namespaces.js';
import type { Attributes } from '../../model/records.js';
import { atomElement, trimmedText } from '../dialect.js';

const ADDRESS = '(?:mailto:)?([^\\s@()<>]+@[^\\s@()<>]+)';
const ADDRESS_FIRST = new RegExp(`^${ADDRESS}(?:\\s*\\((.*)\\))?$`, 's');
const NAME_FIRST = new RegExp(`^([^<(]*)[<(]${ADDRESS}[>)]$`);

export function stringField(origin: XmlElement, local: string, text = trimmedText(origin)): XmlElement {
  return atomElement(origin, local, {}, [text]);
}

export function textField(origin: XmlElement, local: string): XmlElement {
  if (hasChildElements(origin)) return atomElement(origin, local, {}, origin.children);
  const text = textOf(origin);
  return atomElement(origin, local, { type: readsAsHtml(text) ? 'html' : undefined }, [text]);
}

export function htmlField(origin: XmlElement, local: string): XmlElement {
  return atomElement(origin, local, { type: 'html' }, origin.children);
}

/** "mail (Name)", "Name <mail>", or either alone. */
export function personField(origin: XmlElement, local: string): XmlElement {
  const parts = childElements(origin).filter((child) => ['name', 'email', 'uri'].includes(child.local));
  if (parts.length > 0) {
    const fields = childElements(origin).map((child) =>
      parts.includes(child) ? stringField(child, child.local, plainName(trimmedText(child))) : child,
    );
    return atomElement(origin, local, {}, fields);
  }
  const written = trimmedText(origin);
  const text = HTML_TAG.test(written) ? plainName(written) : written;
  const addressFirst = ADDRESS_FIRST.exec(text);
  const nameFirst = addressFirst ? null : NAME_FIRST.exec(text);
  const email = addressFirst?.[1] ?? nameFirst?.[2];
  const name = (addressFirst?.[2] ?? nameFirst?.[1])?.trim() || email || text;
  const bare = withoutAttributes(origin);
  return atomElement(origin, local, {}, [
    stringField(bare, 'name', text === written ? plainName(name) : name),
    ...(email ? [stringField(bare, 'email', email)] : []),
  ]);
}

export function categoryField(origin: XmlElement): XmlElement {
  const domain = attributeOf(origin, 'domain') ?? '';
  return atomElement(origin, 'category', {
    term: plainName(trimmedText(origin)),
    scheme: isAbsoluteIri(domain) ? domain : undefined,
  });
}

export function linkField(origin: XmlElement, href = trimmedText(origin)): XmlElement {
  return atomElement(origin, 'link', { href });
}

/** Some feeds give the address as `href`, or as the element's text. */
export function enclosureAddressIn(attributes: Attributes | undefined, text = ''): string | undefined {
  return attributes?.url || attributes?.href || /^\S*[./]\S+$/.exec(text.trim())?.[0];
}

export function enclosureAddressOf(origin: XmlElement): string | undefined {
  const [url = '', href = ''] = [attributeOf(origin, 'url'), attributeOf(origin, 'href')];
  return enclosureAddressIn({ url, href }, hasChildElements(origin) ? '' : textOf(origin));
}

export function enclosureField(origin: XmlElement): XmlElement {
  const [type, length] = ['type', 'length'].map((name) => attributeOf(origin, name) || undefined);
  return atomElement(origin, 'link', {
    href: enclosureAddressOf(origin),
    rel: 'enclosure',
    type: type?.includes('/') ? type : undefined,
    length: /^\d+$/.test(length ?? '') ? length : undefined,
  });
}

export function sourceField(origin: XmlElement): XmlElement {
  const bare = withoutAttributes(origin);
  const href = attributeOf(origin, 'url');
  const links = href ? [atomElement(bare, 'link', { href, rel: 'self' })] : [];
  const id = attributeOf(origin, 'id', OWN_NS);
  const attributes = origin.attributes.filter(({ uri }) => uri !== OWN_NS);
  const ids = id ? [stringField(bare, 'id', id)] : [];
  return atomElement({ ...origin, attributes }, 'source', {}, [...ids, stringField(bare, 'title'), ...links]);
}
