function lengthFaults(found, wanted, path) {
  if (typeof wanted !== 'object' || !wanted || typeof found !== 'object' || !found) return [];
  if (Array.isArray(wanted) && found.length !== wanted.length)
    return [`${path} has ${found.length} items, not ${wanted.length}`];
  return Object.keys(wanted).flatMap((key) => lengthFaults(found[key], wanted[key], `${path}.${key}`));
}

/** As `t.has`, which ignores further keys; but further items of a list, at any depth, fail. */
export function fits(t, found, wanted, message) {
  const faults = lengthFaults(found, wanted, '');
  return faults.length > 0 ? t.fail(`${message ?? 'length'}: ${faults.join('; ')}`) : t.has(found, wanted, message);
}
