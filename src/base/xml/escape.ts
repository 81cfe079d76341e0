// A parser would turn a literal CR, and tabs and newlines in attributes, into something else (XML 1.0 2.11, 3.3.3).
const IN_TEXT = /[&<>\r]/;
const IN_ATTRIBUTE = /[&<>"\t\n\r]/;

export function escapeText(text: string): string {
  if (!IN_TEXT.test(text)) return text;
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('\r', '&#13;');
}

export function escapeAttribute(value: string): string {
  if (!IN_ATTRIBUTE.test(value)) return value;
  return escapeText(value).replaceAll('"', '&quot;').replaceAll('\t', '&#9;').replaceAll('\n', '&#10;');
}

/** An attribute with its leading space, or nothing if it has no value. */
export function attributeXml(name: string, value: string | undefined): string {
  return value === undefined ? '' : ` ${name}="${escapeAttribute(value)}"`;
}

export function declarationXml(prefix: string, uri: string): string {
  return attributeXml(prefix === '' ? 'xmlns' : `xmlns:${prefix}`, uri);
}
