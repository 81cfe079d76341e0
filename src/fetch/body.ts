import { constants } from 'node:buffer';
import { AtompipeError } from '../base/diagnostics.js';
import { isGzip } from '../base/documents/gunzip.js';
import { codeOf } from '../base/io/system-error.js';
import { loadZlib } from '../base/lazy.cjs';
import { formatSize } from '../base/limits.js';
import type { ReplyHeaders } from './headers.js';

/** Each coding may cost the work of a whole feed. */
const MOST_CODINGS = 3;

const compressedTooOften = (): AtompipeError => new AtompipeError('gzip', 'the reply is compressed too many times');

export function tooLarge(limit: number): AtompipeError {
  return new AtompipeError('too-large', `the feed is over the limit of ${formatSize(limit)}; raise it with --max-size`);
}

/** RFC 1952 section 2.3: where the data of a member begins. */
function gzipHeaderEnd(bytes: Buffer): number {
  const flags = bytes.readUInt8(3);
  let end = 10;
  if (flags & 4) end += 2 + bytes.readUInt16LE(end);
  for (const flag of [8, 16]) if (flags & flag) end = bytes.indexOf(0, end) + 1;
  return end + (flags & 2);
}

/** Unlike zlib's own gunzip, this ignores what follows the data, as a line break from a PHP script. */
function gunzipped(bytes: Buffer, maxOutputLength: number): Buffer {
  const { inflateRawSync, crc32 } = loadZlib();
  const members: Buffer[] = [];
  for (let rest = bytes, room = maxOutputLength; isGzip(rest); ) {
    const data = rest.subarray(gzipHeaderEnd(rest));
    const inflated = inflateRawSync(data, { info: true, maxOutputLength: Math.max(room, 1) }) as unknown;
    const { buffer, engine } = inflated as { buffer: Buffer; engine: { bytesWritten: number } };
    if (data.readUInt32LE(engine.bytesWritten) !== crc32(buffer) || data.length < engine.bytesWritten + 8)
      throw new Error('wrong checksum');
    members.push(buffer);
    room -= buffer.length;
    rest = data.subarray(engine.bytesWritten + 8);
  }
  return members.length === 1 ? (members[0] as Buffer) : Buffer.concat(members);
}

/** RFC 1950 section 2.2. Many servers send "deflate" without this header. */
const hasZlibHeader = (bytes: Buffer): boolean =>
  bytes.length > 1 && (bytes.readUInt8(0) & 15) === 8 && bytes.readUInt16BE(0) % 31 === 0;

/** The codings in the order in which they are undone: the last that was applied comes first. */
const codingsOf = (headers: ReplyHeaders): string[] =>
  [headers['content-encoding'] ?? []]
    .flat()
    .join()
    .toLowerCase()
    .match(/[\w-]+/g)
    ?.reverse() ?? [];

/** A reply's bytes with their compression undone (RFC 9110 section 8.4). Fails past `limit` of them. */
export function decodedBody({ body, headers }: { body: Buffer; headers: ReplyHeaders }, limit: number): Buffer {
  const zlib = loadZlib();
  const codings = codingsOf(headers);
  if (codings.length > MOST_CODINGS) throw compressedTooOften();
  const options = { maxOutputLength: Math.min(limit, constants.MAX_LENGTH) };
  let bytes = body;
  try {
    for (const [index, coding] of codings.entries()) {
      if (coding === 'br') bytes = zlib.brotliDecompressSync(bytes, options);
      else if (coding === 'deflate' && !isGzip(bytes))
        bytes = (hasZlibHeader(bytes) ? zlib.inflateSync : zlib.inflateRawSync)(bytes, options);
      else if (index < codings.length - 1 && isGzip(bytes)) bytes = gunzipped(bytes, options.maxOutputLength);
    }
    // Gzip is told by its bytes: servers claim it for plain text, and serve a feed.xml.gz with or without a word.
    for (let layer = 0; layer < 2 && isGzip(bytes); layer++) bytes = gunzipped(bytes, options.maxOutputLength);
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge(limit)
      : new AtompipeError('network', 'the compressed data is damaged or cut off');
  }
  if (bytes.length > limit) throw tooLarge(limit);
  if (isGzip(bytes)) throw compressedTooOften();
  return bytes;
}
