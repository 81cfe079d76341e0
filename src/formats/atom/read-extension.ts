import { hasChildElements, isNamed, textOf, type XmlAttribute, type XmlElement } from '../../base/xml/element.js';
import { OWN_NS } from '../../model/namespaces.js';
import type { Extension, ExtensionNode } from '../../model/records.js';
import { attributesOf, enter, isScopeAttribute, type Reading, type Scope, withCommon } from './scope.js';

function readNode(element: XmlElement, reading: Reading, isLeftOut?: (attribute: XmlAttribute) => boolean): Extension {
  const extension: Extension = { name: isNamed(element, OWN_NS, 'guid') ? 'guid' : reading.names.nameOf(element) };
  const attributes = attributesOf(element, reading, isLeftOut);
  if (attributes) extension.attributes = attributes;
  if (hasChildElements(element)) {
    extension.children = element.children.map((child) =>
      typeof child === 'string' ? child : readNode(child, reading),
    );
  } else if (element.children.length > 0) extension.text = textOf(element);
  return extension;
}

export function readExtension(element: XmlElement, outer: Scope, reading: Reading): Extension {
  const scope = enter(outer, element);
  const extension = withCommon(readNode(element, reading, isScopeAttribute), undefined, scope, outer);
  if (scope.underXmlBase) extension.base = scope.base;
  return extension;
}

export function readExtensionNodes(element: XmlElement, scope: Scope, reading: Reading): ExtensionNode[] {
  return element.children.map((child) => (typeof child === 'string' ? child : readExtension(child, scope, reading)));
}
