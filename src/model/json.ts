import { setOwn } from './shapes.js';

// Records are plain JSON. For them these take a fraction of the time of structuredClone() and isDeepStrictEqual().

type Fields = Record<string, unknown>;

const isPlain = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !(value instanceof Date);

export function deepCopy<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(deepCopy) as Value;
  if (!isPlain(value)) return value;
  const copy: Fields = {};
  for (const key of Object.keys(value)) setOwn(copy, key, deepCopy(value[key]));
  return copy as Value;
}

export function areEqual(a: unknown, b: unknown): boolean {
  if (a === b || !isPlain(a) || !isPlain(b)) return Object.is(a, b);
  let count = 0;
  for (const key in a) {
    if (!(key in b) || !areEqual(a[key], b[key])) return false;
    count++;
  }
  return count === Object.keys(b).length;
}

/** Whether a string, at any depth, passes the test. */
export function someText(value: unknown, test: (text: string) => boolean): boolean {
  if (typeof value === 'string') return test(value);
  return isPlain(value) && Object.values(value).some((part) => someText(part, test));
}
