import { quote } from '../../base/diagnostics.js';
import { isWebAddress } from '../../base/html/addresses.js';
import { groupBy } from '../../base/order.js';
import { attributeXml, escapeText } from '../../base/xml/escape.js';
import { isMergedFeed } from '../../model/derived.js';
import { selfOf, urlOf } from '../../model/links.js';
import { oneLine } from '../../model/plain-text.js';
import { secretsOf } from '../../model/privacy/conceal.js';
import type { AtomRecord, Source } from '../../model/records.js';
import { pathOfTag, subscribedAddressOf, tagsOf, verdictOn } from '../../model/subscribed.js';
import { XML_DECLARATION } from '../atom/write-records.js';
import { EntryView, nameOfSource, type Shown, SourceList } from '../views.js';
import { cleanedXml } from '../writing.js';

/** The outlines, each inside the folders of its path from `depth` on. */
function foldersXml(filed: readonly { outline: string; path: string[] }[], depth: number): string {
  const indent = '  '.repeat(depth + 2);
  const parts = Array.from(
    groupBy(filed, ({ path }) => path[depth]),
    ([name, inside]) =>
      name === undefined
        ? inside.map(({ outline }) => indent + outline).join('')
        : `${indent}<outline${attributeXml('text', name)}${attributeXml('title', name)}>\n${foldersXml(inside, depth + 1)}${indent}</outline>\n`,
  );
  return parts.join('');
}

/** OPML 2.0: an outline for each feed, in a folder for each of its tags. */
export class OpmlView extends EntryView {
  readonly #sources = new SourceList();

  override write(record: AtomRecord, emit: (text: string) => void): void {
    if (record.kind === 'feed') this.nextInput();
    super.write(record, emit);
  }

  override nextInput(): void {
    if (this.feed) this.#sources.add(this.feed);
    super.nextInput();
  }

  protected show({ source }: Shown): string {
    if (!this.feed || isMergedFeed(this.feed)) this.#sources.add(source);
    return '';
  }

  override *end(): Iterable<string> {
    this.nextInput();
    const { title = 'Subscriptions', onWarning } = this.options;
    const head = `<head>\n    <title>${escapeText(oneLine(title))}</title>\n  </head>`;
    const { all } = this.#sources;
    const filed = all.flatMap((source) => {
      const [outline, paths] = [this.#outline(source, all.length === 1), tagsOf(source).map(pathOfTag)];
      return outline ? (paths.length > 0 ? paths : [[]]).map((path) => ({ outline, path })) : [];
    });
    const outlines = foldersXml(filed, 0);
    yield cleanedXml(
      `${XML_DECLARATION}<opml version="2.0">\n  ${head}\n  <body>\n${outlines}  </body>\n</opml>\n`,
      onWarning,
    );
  }

  #outline(source: Source, isAlone: boolean): string {
    const name = nameOfSource(source);
    if (verdictOn(source) === 'yes' || secretsOf(source, isAlone ? [this.options.base] : [])) {
      this.options.onWarning?.({ code: 'no-feed-address', message: `${quote(name)} is private, and is left out` });
      return '';
    }
    const site = [urlOf(source.links)].find(isWebAddress);
    const known = [subscribedAddressOf(source), isAlone ? this.options.base : undefined, selfOf(source.links)].find(
      isWebAddress,
    );
    const address = known ?? [source.id, site].find(isWebAddress);
    if (!known) {
      const message = `${quote(name)} has no link to itself; ${address ? `${quote(address)} stands in` : 'it is left out'}`;
      this.options.onWarning?.({ code: 'no-feed-address', message });
    }
    if (!address) return '';
    const attributes = {
      type: 'rss',
      text: name,
      title: name,
      xmlUrl: oneLine(address),
      htmlUrl: site && oneLine(site),
    };
    return `<outline${Object.entries(attributes)
      .map(([key, value]) => attributeXml(key, value))
      .join('')}/>\n`;
  }
}
