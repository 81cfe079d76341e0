import { AtompipeError, usageError } from '../base/diagnostics.js';
import { charsetOf } from '../base/documents/encoding.js';
import { ChunkBytes } from '../formats/reading/chunks.js';
import { isIterable } from '../model/options.js';

type Chunk = string | Uint8Array;

/** As much of `fetch`'s Response as is used, so that other implementations fit too. */
export interface ResponseLike {
  ok: boolean;
  status: number;
  url: string;
  headers: { get(name: string): string | null };
  body: Chunks | null;
}

/** A web stream is async iterable, though TypeScript's DOM types say so only with `dom.asynciterable`. */
type Chunks = AsyncIterable<Chunk> | Iterable<Chunk> | { getReader(): unknown };

/** A document: text, bytes, a Node or web stream, a Blob, or a Response. */
export type Input = Chunk | ArrayBuffer | Chunks | Blob | ResponseLike;

const isResponse = (input: object): input is ResponseLike => 'ok' in input && 'headers' in input && 'body' in input;

/** What an input holds, and what a Response says of it. Throws at once if it is no input. */
export function opened(input: Input): {
  chunks: AsyncIterable<unknown> | Iterable<unknown>;
  base?: string;
  encoding?: string;
} {
  if (typeof input === 'string' || input instanceof Uint8Array) return { chunks: [input] };
  if (input instanceof ArrayBuffer) return { chunks: [new Uint8Array(input)] };
  if (input instanceof Blob) return { ...opened(input.stream()), encoding: charsetOf(input.type) };
  if (isIterable(input)) return { chunks: input };
  if (typeof input !== 'object' || input === null || !isResponse(input)) {
    throw usageError(
      `the input must be a string, bytes, a stream or a Response${input instanceof Promise ? ': await it first' : ''}`,
    );
  }
  if (!input.ok) throw new AtompipeError('http', `the response has the status ${input.status}`);
  return {
    ...opened(input.body ?? ''),
    base: input.url || undefined,
    encoding: charsetOf(input.headers.get('content-type')),
  };
}

export async function wholeOf(
  input: Input,
  given: string | undefined,
  limit: number,
  tooLarge: Error,
): Promise<{ bytes: Buffer; base?: string; encoding?: string }> {
  const { chunks, base, encoding } = opened(input);
  const bytes = new ChunkBytes();
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    const part = bytes.of(chunk);
    size += part.length;
    if (size > limit) throw tooLarge;
    parts.push(Buffer.from(part));
  }
  return { bytes: Buffer.concat(parts), base, encoding: bytes.isText ? 'utf-8' : (given ?? encoding) };
}
