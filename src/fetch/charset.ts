import { isAscii, isUtf8 } from 'node:buffer';
import { charsetOf, decoderFor, sniffEncoding } from '../base/documents/encoding.js';

const DECLARED = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([\w.:-]+)/;

function fits(label: string, bytes: Buffer): boolean {
  const decoder = decoderFor(label);
  if (!decoder || decoder.name === 'utf-8') return isUtf8(bytes);
  if (decoder.width > 1) return bytes.subarray(0, 64).includes(0);
  decoder.write(bytes);
  return decoder.firstInvalid === -1;
}

/** The encoding to read a reply in; undefined to go by the document. Servers often label by default, and wrongly. */
export function encodingOf(bytes: Buffer, contentType: string | undefined): string | undefined {
  const label = charsetOf(contentType);
  const declared = DECLARED.exec(bytes.toString('latin1', 0, 256))?.[1];
  const named = label ?? declared;
  if (bytes.length >= 4 && sniffEncoding(bytes)) return undefined;
  // Text in these is next to never valid UTF-8 by chance.
  if (named && decoderFor(named)?.name === 'windows-1252' && !isAscii(bytes) && isUtf8(bytes)) return 'utf-8';
  return label === undefined ||
    fits(label, bytes) ||
    (declared !== undefined && !fits(declared, bytes) && decoderFor(label)?.width === 1)
    ? label
    : undefined;
}
