import t from 'tap';
import { hasForbiddenControl, withoutForbidden } from '../../../dist/lib/base/xml/characters.js';

t.test('the code units that XML 1.0 section 2.2 forbids, surrogates aside', async (t) => {
  const codes = Array.from({ length: 0x10000 }, (_, code) => code);
  t.same(
    codes.filter((code) => hasForbiddenControl(`a${String.fromCharCode(code)}`)),
    [...codes.slice(0, 0x20).filter((code) => ![0x9, 0xa, 0xd].includes(code)), 0xfffe, 0xffff],
  );
});

t.test('forbidden characters and halves of pairs are dropped, however many lines come first', async (t) => {
  const codes = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code));
  const isAllowed = (character) => character.isWellFormed() && !hasForbiddenControl(character);
  t.same(
    codes.filter((character) => withoutForbidden(`a${character}`) !== (isAllowed(character) ? `a${character}` : 'a')),
    [],
  );
  const lines = 'a🚀\n'.repeat(5000);
  t.equal(withoutForbidden(`${lines}\uDE80\uD83D\0`), lines);
  t.same([hasForbiddenControl(lines), hasForbiddenControl(`${lines}\x01`)], [false, true]);
});
