import { AtompipeError, createReporter } from '../../base/diagnostics.js';
import { DocumentSplitter } from '../../base/documents/splitter.js';
import { formatSize, MIB } from '../../base/limits.js';
import { positionOf, type XmlElement } from '../../base/xml/element.js';
import type { XmlHandler } from '../../base/xml/root-parser.js';
import { VOCABULARY } from '../../formats/lookup.js';

/** Signing and verifying build a DOM, which takes many times the memory of the text. */
export const MAX_DOCUMENT_SIZE = 32 * MIB;
/** Room for Base64, so that whatever was encrypted can be decrypted. */
export const MAX_ENCRYPTED_SIZE = 48 * MIB;

export function tooLarge(limit: number): AtompipeError {
  return new AtompipeError(
    'too-large',
    `the document is over the limit of ${formatSize(limit)} that atom-crypto holds in memory`,
  );
}

export interface Part {
  element: XmlElement;
  /** As it stood, with the namespace declarations in scope. */
  xml: string;
}

export interface WholeDocument {
  root: XmlElement;
  rootXml: string;
  /** The root with the comments and instructions around it. */
  xml: string;
  /** The children of a feed. */
  children: Part[];
}

/** Reads exactly one well-formed document. Nothing is repaired: that would change what was signed. */
export async function readWholeDocument(bytes: Buffer, limit: number, encoding?: string): Promise<WholeDocument> {
  let text = '';
  let root: XmlElement | undefined;
  let rootXml = '';
  const children: Part[] = [];
  const begin = (element: XmlElement): void => {
    if (root) throw new AtompipeError('second-feed', 'a second document; atom-crypto takes one', positionOf(element));
    if (/<!DOCTYPE/i.test(text.slice(0, element.offset)))
      throw new AtompipeError('doctype', 'atom-crypto takes no document with a DOCTYPE');
    root = element;
  };
  let depth = 0;
  const handler: XmlHandler = {
    openContainer: (element) => depth++ === 0 && begin(element),
    closeContainer(element, end) {
      if (--depth === 0) rootXml = text.slice(element.offset, end);
    },
    strayText() {},
    item(element, source) {
      if (depth > 0) children.push({ element, xml: source.xml() ?? '' });
      else {
        begin(element);
        rootXml = source.xml() ?? '';
      }
    },
  };
  const splitter = new DocumentSplitter(
    {
      xml: () => handler,
      json() {
        throw new AtompipeError('not-a-feed', 'this is JSON; pipe records through json2atom first');
      },
      text(piece) {
        text += piece;
        if (text.length > limit) throw tooLarge(limit);
      },
    },
    { vocabulary: VOCABULARY, report: createReporter(undefined, true), encoding, maxRecordSize: limit, exact: true },
  );
  await splitter.write(bytes);
  await splitter.end();
  if (root === undefined) throw new AtompipeError('empty', 'the input is empty');
  return { root, rootXml, xml: text.replace(/^<\?xml\s[^>]*>/, '').trim(), children };
}
