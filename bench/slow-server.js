// Serves the feed in a file at every path, under ids of that path's own, after 100 ms. It tells its parent the port.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const feed = readFileSync(process.argv[2], 'utf8');
const etag = '"1"';
const server = createServer(({ url, headers }, response) => {
  setTimeout(() => {
    if (headers['if-none-match'] === etag) response.writeHead(304, { etag }).end();
    else response.writeHead(200, { etag }).end(feed.replaceAll('2026:1/', `2026:1${url}/`));
  }, 100);
}).listen(0, '127.0.0.1', () => process.send(server.address().port));
