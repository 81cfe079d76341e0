import { type Position, quote } from '../diagnostics.js';
import { isBlank } from './characters.js';
import type { TextChunk } from './text-window.js';

export interface XmlName {
  readonly uri: string;
  readonly prefix: string;
  readonly local: string;
}

export interface XmlAttribute extends XmlName {
  readonly value: string;
}

/** Namespace declarations are not among the attributes, and neighbouring text is one string. */
export interface XmlElement extends XmlName {
  readonly attributes: readonly XmlAttribute[];
  readonly children: XmlNode[];
  readonly chunk: TextChunk;
  readonly offset: number;
}

export type XmlNode = XmlElement | string;

export function positionOf(element: XmlElement): Position {
  return element.chunk.locate(element.offset);
}

export function qualifiedName({ prefix, local }: XmlName): string {
  return prefix === '' ? local : `${prefix}:${local}`;
}

export function isElement(node: XmlNode): node is XmlElement {
  return typeof node !== 'string';
}

export function isNamed(name: XmlName, uri: string, local: string): boolean {
  return name.local === local && name.uri === uri;
}

export function childElements(element: XmlElement): XmlElement[] {
  return element.children.filter(isElement);
}

export function childrenNamed(element: XmlElement, uri: string, local: string): XmlElement[] {
  return childElements(element).filter((child) => isNamed(child, uri, local));
}

export function hasChildElements({ children }: XmlElement): boolean {
  return children.some(isElement);
}

/** Whether there is text other than white space directly in the element. */
export function hasOwnText({ children }: XmlElement): boolean {
  return children.some((child) => typeof child === 'string' && !isBlank(child));
}

export function attributeOf(element: XmlElement, local: string, uri = ''): string | undefined {
  for (const attribute of element.attributes) if (isNamed(attribute, uri, local)) return attribute.value;
  return undefined;
}

export function textOf({ children }: XmlElement): string {
  let text = '';
  for (const child of children) text += typeof child === 'string' ? child : textOf(child);
  return text;
}

export function describeNamespace(element: XmlElement): string {
  return `<${qualifiedName(element)}> is in ${element.uri === '' ? 'no namespace' : `the namespace ${quote(element.uri)}`}`;
}

export function withoutAttributes({ uri, prefix, local, children, chunk, offset }: XmlElement): XmlElement {
  return { uri, prefix, local, attributes: [], children, chunk, offset };
}
