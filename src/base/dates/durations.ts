export const DAY = 86_400;
export const SECONDS_IN: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, h: 3600, d: DAY, w: 7 * DAY };

/** A length of time such as `1.5s` or `6h`, in seconds. A bare number counts only if there is a `usualUnit`. */
export function secondsIn(text: string, usualUnit?: string): number | undefined {
  const [, amount, unit = usualUnit] = /^(\d{1,7}(?:\.\d*)?|\.\d+) ?(ms|[smhdw])?$/.exec(text) ?? [];
  return amount === undefined || unit === undefined ? undefined : Number(amount) * (SECONDS_IN[unit] ?? 0);
}
