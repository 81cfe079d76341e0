import { pipeline, Readable, type Transform } from 'node:stream';
import { AtompipeError } from '../diagnostics.js';
import { isGzip } from '../documents/gunzip.js';
import { loadZlib } from '../lazy.js';
import { formatSize } from '../limits.js';
import { headerOf, type ReplyHeaders } from './headers.js';

/** Gives the first bytes, and all of them again. */
async function peeked(chunks: AsyncIterable<Buffer>): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    start = Buffer.concat([start, next.value]);
    if (start.length >= 2) break;
  }
  async function* all(): AsyncIterable<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

function through(chunks: AsyncIterable<Buffer>, decoder: Transform): AsyncIterable<Buffer> {
  // An error on either side comes out of the decoder.
  return pipeline(Readable.from(chunks, { objectMode: false }), decoder, () => {});
}

/** A reply's bytes with their compression undone (RFC 9110 section 8.4). Fails past `limit` of them. */
export async function* decodedBody(
  body: AsyncIterable<Buffer>,
  headers: ReplyHeaders,
  limit: number,
): AsyncIterable<Buffer> {
  const zlib = loadZlib();
  const coding = headerOf(headers, 'content-encoding')?.trim().toLowerCase();
  let chunks = body;
  if (coding === 'br') chunks = through(chunks, zlib.createBrotliDecompress());
  else if (coding === 'deflate') chunks = through(chunks, zlib.createInflate());
  // Gzip is told by its bytes: servers claim it for plain text, and serve a feed.xml.gz with or without a word.
  for (let layer = 0; layer < 2; layer++) {
    const [start, all] = await peeked(chunks);
    chunks = isGzip(start) ? through(all, zlib.createGunzip()) : all;
    if (!isGzip(start)) break;
  }
  let size = 0;
  for await (const bytes of chunks) {
    size += bytes.length;
    if (size > limit)
      throw new AtompipeError(
        'too-large',
        `the feed is over the limit of ${formatSize(limit)}; raise it with --max-size`,
      );
    yield bytes;
  }
}
