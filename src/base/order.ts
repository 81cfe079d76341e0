/** By code unit, the same in every locale. What is absent comes first. */
export function compareText(a = '', b = ''): -1 | 0 | 1 {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function addTo<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

export function groupBy<Key, Value>(values: readonly Value[], keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  let group: Value[] | undefined;
  let lastKey: Key | undefined;
  for (const value of values) {
    const key = keyOf(value);
    // Most values have the key of the one before.
    if (!group || key !== lastKey) group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
    lastKey = key;
  }
  return groups;
}

export function groupsOf<Value>(values: readonly Value[], keyOf: (value: Value) => unknown): Value[][] {
  return [...groupBy(values, keyOf).values()];
}
