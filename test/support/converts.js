import { fits } from './fits.js';
import { errorsIn, read, write } from './library.js';

export async function converts(t, input, expected) {
  const records = await read(input, { strict: true });
  fits(t, records, expected);
  t.same(await errorsIn(await write(records)), [], 'valid as Atom 1.0');
}
