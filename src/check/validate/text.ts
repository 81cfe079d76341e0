import { quote } from '../../base/diagnostics.js';
import {
  attributeOf,
  childElements,
  hasChildElements,
  hasOwnText,
  textOf,
  type XmlElement,
} from '../../base/xml/element.js';
import { XHTML_NS } from '../../base/xml/namespaces.js';
import { contentKind } from '../../model/content.js';
import { APP_NS, ATOM_NS } from '../../model/namespaces.js';
import { isBase64, isMediaType } from '../../model/syntax.js';
import { atomSection, type Check, must, type Report, should } from './rule.js';
import { checkAttributes, checkTextOnly, tagOf } from './structure.js';
import { checkReference } from './values.js';

export const TEXT_RULES = {
  type: must('text-type', atomSection('3.1.1'), 'The `type` of a text construct is `text`, `html` or `xhtml`.'),
  children: must('text-children', atomSection('3.1.1'), 'Text and escaped HTML hold no elements.'),
  fragment: should('html-fragment', atomSection('3.1.1.2'), 'HTML and XHTML could stand inside a `div`.'),
  div: must('xhtml-div', atomSection('3.1.1.3'), 'XHTML is a single `div` in the XHTML namespace.'),
  namespace: must(
    'xhtml-namespace',
    atomSection('3.1.1.3'),
    'No element in that `div` is in no namespace, or in one of Atom or a misspelt XHTML.',
  ),
};

export const CONTENT_RULES = {
  type: must(
    'content-type',
    atomSection('4.1.3.1'),
    'The `type` is `text`, `html`, `xhtml` or a media type that is not composite.',
  ),
  src: must('content-src', atomSection('4.1.3.2'), '`src` is an IRI reference.'),
  srcEmpty: must('content-src-empty', atomSection('4.1.3.2'), 'Content with `src` is empty.'),
  srcMediaType: must('content-src-media-type', atomSection('4.1.3.2'), 'With `src`, the `type` is a media type.'),
  srcType: should('content-src-type', atomSection('4.1.3.2'), 'Content with `src` has a `type`.'),
  base64: must(
    'content-base64',
    atomSection('4.1.3.3'),
    'Content of a media type that is neither text nor XML is valid Base64.',
  ),
  xmlRoot: should('content-xml-root', atomSection('4.1.3.3'), 'Content of an XML media type is a single element.'),
};

const TEXT_TYPES = ['text', 'html', 'xhtml'];

function reportWholePage(element: XmlElement, report: Report): void {
  report(TEXT_RULES.fragment, element, 'this is markup of a whole page; keep only what could stand inside a <div>');
}

function checkXhtmlChildren(parent: XmlElement, report: Report): void {
  for (const child of childElements(parent)) {
    if (child.uri === XHTML_NS) {
      if (['html', 'head', 'body'].includes(child.local)) reportWholePage(child, report);
      checkXhtmlChildren(child, report);
    } else if (['', ATOM_NS, APP_NS].includes(child.uri) || /w3\.org\/.*html/i.test(child.uri)) {
      report(
        TEXT_RULES.namespace,
        child,
        `${tagOf(child)} is not XHTML; put it in the namespace ${XHTML_NS}, or remove it`,
      );
    }
  }
}

function checkBody(element: XmlElement, type: string, report: Report): void {
  if (type !== 'xhtml') {
    checkTextOnly(element, report, TEXT_RULES.children);
    if (type === 'html' && /<(?:html|head|body)[\s>]/i.test(textOf(element))) reportWholePage(element, report);
    return;
  }
  const [div, second] = childElements(element);
  if (div?.local === 'div' && div.uri === XHTML_NS && !second && !hasOwnText(element)) checkXhtmlChildren(div, report);
  else
    report(
      TEXT_RULES.div,
      element,
      `${tagOf(element)} of type xhtml must hold one <div xmlns="${XHTML_NS}"> and nothing else`,
    );
}

export const checkText: Check = (element, report) => {
  checkAttributes(element, report, ['type']);
  const type = attributeOf(element, 'type') ?? 'text';
  if (TEXT_TYPES.includes(type)) checkBody(element, type, report);
  else report(TEXT_RULES.type, element, `${tagOf(element)} cannot be of type ${quote(type)}; use text, html or xhtml`);
};

function checkOutOfLine(element: XmlElement, src: string, type: string | undefined, report: Report): void {
  checkReference(CONTENT_RULES.src, 'src', src, element, report);
  if (hasChildElements(element) || hasOwnText(element)) {
    report(
      CONTENT_RULES.srcEmpty,
      element,
      'content with src must be empty; move the text to <summary>, or remove src',
    );
  }
  if (type === undefined) report(CONTENT_RULES.srcType, element, 'content with src has no type; add its media type');
  else if (TEXT_TYPES.includes(type)) {
    report(
      CONTENT_RULES.srcMediaType,
      element,
      `content with src cannot be of type ${type}; use a media type such as text/html`,
    );
  }
}

export const checkContent: Check = (element, report) => {
  checkAttributes(element, report, ['type', 'src']);
  const written = attributeOf(element, 'type');
  const type = written ?? 'text';
  const src = attributeOf(element, 'src');
  const isKnownType = TEXT_TYPES.includes(type) || (isMediaType(type) && !/^(?:multipart|message)\//i.test(type));
  if (!isKnownType) {
    const message = `content cannot be of type ${quote(type)}; use text, html, xhtml or a media type other than multipart and message`;
    report(CONTENT_RULES.type, element, message);
  }
  if (src !== undefined) checkOutOfLine(element, src, written, report);
  if (src !== undefined || !isKnownType) return;
  const kind = contentKind(type);
  if (kind !== 'xml') checkBody(element, type, report);
  else if (childElements(element).length !== 1 || hasOwnText(element)) {
    report(
      CONTENT_RULES.xmlRoot,
      element,
      `content of type ${type} is not a single element; give it one root, not escaped`,
    );
  }
  if (kind === 'base64' && !isBase64(textOf(element))) {
    report(
      CONTENT_RULES.base64,
      element,
      `content of type ${type} is not valid Base64; encode it, or point to it with src`,
    );
  }
};
