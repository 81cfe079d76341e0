import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { PIECE, piecesOf } from '../../dist/lib/io/bytes.js';
import { Checksum } from '../../dist/lib/io/checksum.js';
import { holds } from '../support/arbitraries.js';

const file = createHash('shake128', { outputLength: 3.5 * PIECE }).digest();
const read = (start, end) => file.subarray(start, end);
const places = fc.oneof(fc.nat(file.length), fc.constantFrom(0, PIECE - 1, PIECE, 3 * PIECE, file.length));

t.test('the checksum of a part that is copied behind other bytes is the one that zlib gives', async (t) => {
  const known = new Checksum(read, file.length);
  t.equal(known.value, crc32(file));
  const property = fc.property(fc.nat(2 ** 32 - 1), places, places, (first, a, b) => {
    const [start, end] = [Math.min(a, b), Math.max(a, b)];
    let [checksum, position] = [first, start];
    for (const piece of piecesOf(read, start, end)) {
      checksum = known.continued(checksum, piece, position);
      position += piece.length;
    }
    assert.deepEqual([checksum, position], [crc32(read(start, end), first), end]);
  });
  await holds(t, property);
});

t.test('a piece that has changed since it was checked does not earn a checksum that holds', async (t) => {
  const changed = Buffer.alloc(PIECE);
  t.not(new Checksum(read, file.length).continued(0, changed, PIECE), crc32(changed));
});
