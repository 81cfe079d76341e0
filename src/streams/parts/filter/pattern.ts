/** Unicode mode gives \p{…} and whole emoji, but refuses escapes such as \- that people bring from grep. */
export function compilePattern(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    return new RegExp(source, flags);
  }
}
