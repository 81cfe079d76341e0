import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

// undici refuses replies that curl and browsers read, and has no option to be lenient. So the head of each reply is put
// right on its way from the socket. Requests are not pipelined: what follows a request is the head of its reply.

export const MOST_HEAD_SIZE = 300 * 1024;
const FIELD = /^([!#$%&'*+.^`|~\w-]+)[ \t]*:(.*)$/s;

/** A head as RFC 9112 has a recipient read it: sections 2.2 (bare line feeds), 5.2 (folding) and 6.3 (lengths). */
export function tidied(head: string): string {
  const [status = '', ...lines] = head
    .trim()
    .replace(/\r?\n[ \t]+/g, ' ')
    .split(/\r?\n/);
  const fields = lines.flatMap((line) => {
    const [, name, value = ''] = FIELD.exec(line) ?? [];
    return name === undefined
      ? []
      : { name: name.toLowerCase(), value: value.replace(/[\0-\x08\x0A-\x1F\x7F]/g, ' ').trim() };
  });
  const valuesOf = (wanted: string): string[] => [
    ...new Set(
      fields.filter(({ name }) => name === wanted).flatMap(({ value }) => value.toLowerCase().split(/\s*,\s*/)),
    ),
  ];
  const isChunked = valuesOf('transfer-encoding').includes('chunked');
  // Lengths that differ stay, and are refused: nothing says where such a body ends.
  const framing = isChunked
    ? ['transfer-encoding: chunked']
    : valuesOf('content-length')
        .filter(Boolean)
        .map((length) => `content-length: ${length}`);
  const others = fields.filter(({ name }) => name !== 'content-length' && name !== 'transfer-encoding');
  return [status, ...others.map(({ name, value }) => `${name}: ${value}`), ...framing, '\r\n'].join('\r\n');
}

function awaitHead(socket: Socket): void {
  const push = Object.getPrototypeOf(socket).push.bind(socket) as Socket['push'];
  let waiting: Buffer = Buffer.alloc(0);
  const passOn = (bytes: Buffer): boolean => {
    socket.push = push;
    return bytes.length === 0 || push(bytes);
  };
  socket.push = (bytes: Buffer | null) => {
    if (bytes === null) {
      passOn(waiting);
      return push(null);
    }
    waiting = waiting.length > 0 ? Buffer.concat([waiting, bytes]) : bytes;
    for (;;) {
      const text = waiting.toString('latin1', 0, MOST_HEAD_SIZE);
      const end = /\S[ \t]*\r?\n\r?\n/.exec(text);
      if (!end) return waiting.length < MOST_HEAD_SIZE || passOn(waiting);
      const length = end.index + end[0].length;
      const head = text.slice(0, length);
      waiting = waiting.subarray(length);
      // RFC 9110 section 15.2: any number of interim replies may come first.
      if (!/^\s*HTTP\/\S+ +1(?!01)\d\d/.test(head))
        return passOn(Buffer.concat([Buffer.from(tidied(head), 'latin1'), waiting]));
    }
  };
}

let isTidying = false;

export function tidyHeads(): void {
  if (!isTidying)
    subscribe('undici:client:sendHeaders', (message) => awaitHead((message as { socket: Socket }).socket));
  isTidying = true;
}
