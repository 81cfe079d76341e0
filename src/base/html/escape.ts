/** Safe between tags, in HTML and in XML. */
export function escapeHtml(text: string): string {
  if (!/[&<>]/.test(text)) return text;
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Safe in a quoted attribute too. */
export function escapeHtmlAttribute(text: string): string {
  if (!/[&<>"']/.test(text)) return text;
  return escapeHtml(text).replaceAll('"', '&quot;').replaceAll("'", '&#39;');
}
