import { loadZlib, once } from '../lazy.js';
import { PIECE, piecesOf, type ReadBytes } from './bytes.js';

// A CRC-32 is a remainder of polynomials (RFC 1952 section 8), here with x^0 in the highest bit. So two checksums that go on
// over the same bytes differ afterwards by what they differed before, times x to the number of bits.

const POLYNOMIAL = 0xedb88320;
const X = 0x40000000;

function product(first: number, second: number): number {
  let sum = 0;
  for (let rest = first | 0, term = second; rest !== 0; rest <<= 1) {
    if (rest < 0) sum ^= term;
    term = (term >>> 1) ^ (term & 1 ? POLYNOMIAL : 0);
  }
  return sum;
}

const factorOfPiece = once(() => {
  let power = X;
  for (let bits = 1; bits < 8 * PIECE; bits *= 2) power = product(power, power);
  return power;
});

/** The CRC-32 of a file up to `end`, kept piece by piece so that a copy of the file need not be summed again. */
export class Checksum {
  readonly #beforePiece = [0];

  constructor(read: ReadBytes, end: number) {
    for (const piece of piecesOf(read, 0, end)) this.#beforePiece.push(loadZlib().crc32(piece, this.value));
  }

  get value(): number {
    return this.#beforePiece.at(-1) ?? 0;
  }

  /** As crc32(bytes, checksum), for bytes that stand at `position` in the file. */
  continued(checksum: number, bytes: Buffer, position: number): number {
    const [before, after] = [this.#beforePiece[position / PIECE], this.#beforePiece[position / PIECE + 1]];
    if (bytes.length !== PIECE || before === undefined || after === undefined) return loadZlib().crc32(bytes, checksum);
    return (product(checksum ^ before, factorOfPiece()) ^ after) >>> 0;
  }
}
