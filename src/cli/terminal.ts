import { fstatSync } from 'node:fs';
import { loadTty } from '../base/lazy-for-commands.cjs';

export function isTerminal(descriptor: number): boolean {
  return fstatSync(descriptor).isCharacterDevice() && loadTty().isatty(descriptor);
}

/** A feed's control characters could move the cursor or forge a line. */
export function printable(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[\x00-\x1F\x7F-\x9F\u2028-\u202E\u2066-\u2069]/g, escaped);
}

/** A line of a listing, with tabs between its fields. */
export function tabbedLine(fields: readonly (string | undefined)[]): string {
  return `${fields.map((field) => printable(field ?? '')).join('\t')}\n`;
}
