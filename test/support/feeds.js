export const ATOM = 'http://www.w3.org/2005/Atom';
export const XHTML = 'http://www.w3.org/1999/xhtml';
export const NS = `xmlns="${ATOM}" xmlns:at="http://purl.org/atompub/tombstones/1.0"`;

/** Midnight of that day of January 2026. */
export const day = (number) => new Date(Date.UTC(2026, 0, number)).toISOString().replace('.000', '');

export function feed(name, body = '', { updated = day(9), attributes = '' } = {}) {
  const head = `<id>urn:feed:${name}</id><title>Feed ${name}</title><updated>${updated}</updated>`;
  return `<feed ${NS} ${attributes}>${head}<author><name>Desk ${name}</name></author>${body}</feed>\n`;
}

export function entry(name, updated = day(1), { title = name, extra = '' } = {}) {
  const date = updated ? `<updated>${updated}</updated>` : '';
  return `<entry><id>urn:e:${name}</id><title>${title}</title>${date}<link href="https://example.org/${name}"/>${extra}</entry>`;
}

export const tombstone = (name, when, extra = '') =>
  `<at:deleted-entry ref="urn:e:${name}" when="${when}">${extra}</at:deleted-entry>`;
export const source = (name) => `<source><id>urn:feed:${name}</id></source>`;
export const asRoot = (xml) => xml.replace(/^<[\w:-]+/, `$& ${NS}`);
export const manyEntries = (count, prefix = '') =>
  Array.from({ length: count }, (_, n) =>
    entry(prefix + n, day(1), { extra: `<summary>${'text '.repeat(200)}</summary>` }),
  ).join('\n');

/** An RSS item. `on` is a day of January 2026. */
export function item(title, { guid, link, on, extra = '' } = {}) {
  const field = (name, text, attributes = '') => (text ? `<${name}${attributes}>${text}</${name}>` : '');
  const date = on && new Date(day(on)).toUTCString();
  return `<item>${field('title', title)}${field('guid', guid, ' isPermaLink="false"')}${field('link', link)}${field('pubDate', date)}${extra}</item>`;
}

/** An RSS feed with a post for each of these days, whose title is that number. */
export const posts = (...days) =>
  rss(days.map((on) => item(String(on), { guid: `p${on}`, link: `https://site.example/${on}`, on })).join(''));

export const jsonFeed = (items, site = 'https://site.example/') =>
  JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'Site', home_page_url: site, items });

export function rss(items, channel = '') {
  const modules =
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"';
  return `<rss version="2.0" ${modules} xmlns:a="${ATOM}"><channel><title>Site</title><link>https://site.example/</link>${channel}${items}</channel></rss>`;
}

/** A file of ours less the closing comments that earlier releases wrote. */
export const withoutComments = (xml) => xml.replace(/ *<!-- atompipe: .*\n/g, '');
