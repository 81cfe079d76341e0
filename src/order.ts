/** By code unit, the same in every locale. What is absent comes first. */
export function compareText(a = '', b = ''): -1 | 0 | 1 {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function groupBy<Key, Value>(values: readonly Value[], keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}
