import { AtompipeError, createReporter, type Position, type Reporter } from '../../base/diagnostics.js';
import { DocumentSplitter } from '../../base/documents/splitter.js';
import { MAX_RECORD_SIZE } from '../../base/limits.js';
import { positionOf, type XmlElement } from '../../base/xml/element.js';
import type { XmlHandler } from '../../base/xml/root-parser.js';
import { ATOM_1_0 } from '../../formats/atom/read.js';
import { isTombstone } from '../../formats/atom/read-records.js';
import { isJsonFeed } from '../../formats/json-feed/index.js';
import { dialectOf, VOCABULARY } from '../../formats/lookup.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { checkEntry } from './entry.js';
import { FeedChecker } from './feed.js';
import { atomSection, type Finding, must, type Report, type Rule, should } from './rule.js';
import { checkItemSignatures } from './signature.js';
import { reportStrayText } from './structure.js';
import { checkTombstone } from './tombstone.js';

export const DOCUMENT_RULES = {
  wellFormed: must(
    'well-formed',
    atomSection('2'),
    'The document is well-formed XML with namespaces, in the encoding it declares.',
  ),
  atom: must('not-atom', atomSection('2'), 'The root is an Atom 1.0 feed or entry, or a tombstone.'),
  limit: must(
    'over-limit',
    atomSection('2'),
    'The document is within the limits of size and nesting, so that it can be checked.',
  ),
  entity: should(
    'unread-entity',
    atomSection('2'),
    'The document needs no external entity, and none that holds markup.',
  ),
};

const ADVICE: Record<string, string> = {
  'bare-character': 'escape it',
  'undefined-entity': 'write the character itself, or its number',
  'forbidden-character': 'remove it',
  'undeclared-prefix': 'declare it with xmlns:',
  'unclosed-tag': 'close it, or escape "<" as &lt;',
  'unmatched-tag': 'remove it',
  encoding: 'declare the encoding that the file is in, or convert it to UTF-8',
  junk: 'remove it',
  declaration: 'begin the file with <?xml version="1.0" encoding="utf-8"?>',
};

const RULE_FOR_CODE: Record<string, Rule> = {
  ...Object.fromEntries(
    ['not-a-feed', 'web-page', 'encrypted', 'empty', 'json'].map((code) => [code, DOCUMENT_RULES.atom]),
  ),
  ...Object.fromEntries(
    ['record-too-large', 'nested-too-deep', 'entity-expansion'].map((code) => [code, DOCUMENT_RULES.limit]),
  ),
  'external-entity': DOCUMENT_RULES.entity,
  'markup-entity': DOCUMENT_RULES.entity,
};

export interface ValidateOptions {
  encoding?: string;
  maxRecordSize?: number;
  /** A pipe may carry several documents; a file is one. */
  allowsSeveral: boolean;
}

function notAtom(format: string, position: Position): AtompipeError {
  return new AtompipeError('not-a-feed', `this is ${format}, not Atom 1.0; json2atom converts it`, position);
}

function checkIsAtom(root: XmlElement): void {
  let problem: string | undefined;
  const report = createReporter(({ message }) => {
    problem = message.replace(/; .*$/, '');
  });
  const dialect = dialectOf(root, report);
  if (problem)
    throw new AtompipeError(
      'not-a-feed',
      `${problem}; put it in ${ATOM_NS}, or convert it with json2atom`,
      positionOf(root),
    );
  if (dialect === ATOM_1_0) return;
  const name = dialect.format.replace('rss-', 'RSS ').replace('atom-', 'Atom ').replace('-', ' ');
  throw notAtom(name, positionOf(root));
}

/** Checks one input. A fault that ends the reading is its last finding. */
export class Validator {
  readonly #splitter: DocumentSplitter;
  #documents = 0;
  #isFinished = false;

  constructor(
    private readonly options: ValidateOptions,
    private readonly onFinding: (finding: Finding) => void,
  ) {
    const report: Reporter = {
      warn() {},
      repair: ({ code, problem }, position) => this.#add(code, `${problem}; ${ADVICE[code] ?? 'correct it'}`, position),
    };
    this.#splitter = new DocumentSplitter(
      {
        xml: () => this.#xmlHandler(),
        json: () => (value, locate) => {
          throw notAtom(isJsonFeed(value) ? 'JSON Feed' : 'JSON', locate());
        },
      },
      {
        vocabulary: VOCABULARY,
        report,
        encoding: options.encoding,
        maxRecordSize: options.maxRecordSize ?? MAX_RECORD_SIZE,
        exact: true,
      },
    );
  }

  write(bytes: Buffer): Promise<void> {
    return this.#guarded(() => this.#splitter.write(bytes));
  }

  end(): Promise<void> {
    return this.#guarded(() => this.#splitter.end());
  }

  async #guarded(read: () => Promise<void>): Promise<void> {
    try {
      if (!this.#isFinished) await read();
    } catch (error) {
      if (!(error instanceof AtompipeError) || error.code === 'write') throw error;
      this.#isFinished = true;
      this.#add(error.code, error.message, error);
    }
  }

  #add(code: string, message: string, { line = 1, column = 1 }: Position = {}): void {
    this.onFinding({ line, column, rule: RULE_FOR_CODE[code] ?? DOCUMENT_RULES.wellFormed, message });
  }

  readonly #report: Report = (rule, { chunk, offset }, message) =>
    this.onFinding({ ...chunk.locate(offset), rule, message });

  #enter(root: XmlElement): void {
    if (++this.#documents > 1 && !this.options.allowsSeveral) {
      this.#report(
        DOCUMENT_RULES.wellFormed,
        root,
        'a second root element; keep one document in a file, or combine them with atom-merge',
      );
    }
    checkIsAtom(root);
  }

  #xmlHandler(): XmlHandler {
    const report = this.#report;
    let feed: FeedChecker | undefined;
    return {
      openContainer: (root) => {
        this.#enter(root);
        feed = new FeedChecker(root, report);
      },
      closeContainer: () => feed?.end(),
      strayText: (_, container) => reportStrayText(container, report),
      item: (element) => {
        if (feed) return feed.check(element);
        this.#enter(element);
        if (isTombstone(element)) checkTombstone(element, false, report);
        else checkEntry(element, false, report);
        checkItemSignatures(element, false, report);
      },
    };
  }
}
