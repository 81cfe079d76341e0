import type { AtomRecord } from '../model/records.js';
import { createReader, type ParseOptions } from '../formats/reading/reader.js';
import { ChunkReader } from './parts/chunks.js';
import { pacedStream, type StreamOf } from './parts/transform.js';

export function parseStream(options: ParseOptions): StreamOf<AtomRecord> {
  const modes = { writableObjectMode: false, readableObjectMode: true, decodeStrings: false };
  return pacedStream<Buffer | string, AtomRecord>(modes, (emit, breathe) => {
    const reader = new ChunkReader(
      options.encoding,
      (encoding) => createReader({ ...options, encoding }, { emit, breathe }),
      breathe,
    );
    return {
      // A string that is written as base64 or latin1 stands for bytes.
      write: (chunk, encoding) =>
        reader.write(typeof chunk === 'string' && !/^utf-?8$/i.test(encoding) ? Buffer.from(chunk, encoding) : chunk),
      end: () => reader.end(),
    };
  });
}
