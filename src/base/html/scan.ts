import type { Handler, ParserOptions } from 'htmlparser2';
import { loadHtmlParser } from '../lazy.cjs';
import { MAX_HTML_DEPTH } from '../limits.js';

export interface Scanner extends Partial<Pick<Handler, 'onopentagname' | 'onopentag' | 'onclosetag' | 'ontext'>> {
  /** `start` and `end` are the attribute's place in the HTML. */
  onattribute?(name: string, value: string, start: number, end: number): void;
}

/** Tells of tags and text, in linear time: the parser's cost grows with the open elements, so it starts afresh if there are too many. */
export function scanHtml(html: string, scanner: Scanner, options?: ParserOptions): void {
  for (let offset: number | undefined = 0; offset !== undefined; ) offset = scanFrom(offset, html, scanner, options);
}

/** Gives the place of the first tag that is too deep. */
function scanFrom(offset: number, html: string, scanner: Scanner, options?: ParserOptions): number | undefined {
  let depth = 0;
  let stop: number | undefined;
  const handler: Partial<Handler> = {
    ...scanner,
    onopentagname(name) {
      if (++depth <= MAX_HTML_DEPTH) return scanner.onopentagname?.(name);
      stop = html.lastIndexOf('<', offset + parser.endIndex - 1);
      parser.pause();
    },
    onclosetag(name, isImplied) {
      depth--;
      scanner.onclosetag?.(name, isImplied);
    },
    onattribute: (name, value) =>
      scanner.onattribute?.(name, value, offset + parser.startIndex, offset + parser.endIndex),
  };
  const parser = new (loadHtmlParser().Parser)(handler, options);
  parser.end(html.slice(offset));
  return stop;
}
