import t from 'tap';
import { hasForbiddenControl } from '../../dist/lib/xml/characters.js';

t.test('the code units that XML 1.0 section 2.2 forbids, surrogates aside', async (t) => {
  const codes = Array.from({ length: 0x10000 }, (_, code) => code);
  t.same(
    codes.filter((code) => hasForbiddenControl(`a${String.fromCharCode(code)}`)),
    [...codes.slice(0, 0x20).filter((code) => ![0x9, 0xa, 0xd].includes(code)), 0xfffe, 0xffff],
  );
});
