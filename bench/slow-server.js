// Serves the feed in a file at every path, under ids, links and a title of that path's own, after a delay. It tells its parent the port.
// A request for /post gives each of the first ten feeds a new post. A path that ends in ?untagged is served with no ETag.
// Given a folder, it serves the files of that instead, less the new addresses and older pages that would lead atom-fetch off this machine.
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';

const source = process.argv[2];
const feed = statSync(source).isDirectory() ? undefined : readFileSync(source, 'utf8');
const LEADS_AWAY = /new-feed-url|prev-archive|next_url|(?<=rel\s*=\s*["'])next/gi;
const fileAt = (path) => Buffer.from(readFileSync(source + path, 'latin1').replace(LEADS_AWAY, 'unused'), 'latin1');
const delay = Number(process.argv[3]);
let posts = 0;
const post = (n) =>
  `<entry><id>urn:new:2026:1/${n}</id><title>New ${n}</title><updated>2026-10-01T00:00:0${n % 10}Z</updated><content>Text</content></entry>`;
const server = createServer(({ url, headers }, response) => {
  if (url === '/post') return response.end(String(++posts));
  const [path, query] = url.split('?');
  const news = /^\/\d$/.test(path) ? posts : 0;
  const etag = `"${news}"`;
  const body = () =>
    feed
      .replace('<entry>', `${Array.from({ length: news }, (_, n) => post(news - n)).join('')}$&`)
      .replace(/2026:1|example\.net\/1|Bulletin 1/g, `$&${path}`);
  setTimeout(() => {
    if (feed === undefined) response.end(fileAt(path));
    else if (headers['if-none-match'] === etag) response.writeHead(304, { etag }).end();
    else response.writeHead(200, query === 'untagged' ? {} : { etag }).end(body());
  }, delay);
}).listen(0, '127.0.0.1', () => process.send(server.address().port));
