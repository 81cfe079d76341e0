import type { Transform } from 'node:stream';
import type { AtomRecord } from '../model/records.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { pacedStream } from './node-stream.js';

const PIECE = 1 << 16;

/** Bytes in any format that the executables read, to records. */
export function parse(options: ParseOptions = {}): Transform {
  return pacedStream<Buffer, AtomRecord>({ writableObjectMode: false, readableObjectMode: true }, (emit, breathe) => {
    const reader = createReader(options, { emit, breathe });
    return {
      async write(bytes) {
        for (let start = 0; start < bytes.length; start += PIECE) {
          if (start > 0) await breathe();
          await reader.write(bytes.subarray(start, start + PIECE));
        }
      },
      end: () => reader.end(),
    };
  });
}
