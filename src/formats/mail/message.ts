import { loadMimeHeaders, loadQuotedPrintable } from '../../base/lazy.cjs';
import { oneLine, shortened } from '../../model/plain-text.js';
import type { Addresses, Mailbox } from './addresses.js';

// RFC 5322 and MIME, with the line ends of a Unix file, as sendmail and mailboxes have them.

/** Quoted-printable never has `=_`, so no text can end its part. */
const BOUNDARY = '=_atompipe';
/** With `Subject: ` in front, that makes the longest line of RFC 2047. */
const LONGEST_WORD = 66;
const LONGEST_SUBJECT = 500;
const LONGEST_ADDRESS = 980;
const LONGEST_NAME = 120;
/** Less the two characters that SPECIAL_START may add. */
const BODY_WIDTH = 74;
/** A line that would begin a message in a mailbox, or be unquoted as one; or end sendmail's input. */
const SPECIAL_START = /^(?:F(?=rom )|>(?=>*From )|\.)/gm;

export interface Message extends Addresses {
  subject: string;
  date: Date;
  /** Without its angle brackets. */
  id: string;
  /** The feed that all its posts are from, and the address of its one post. */
  list?: Mailbox;
  url?: string;
  text: string;
  html: string;
}

/** Text that only looks encoded is encoded too, or a reader would decode it. */
function encodedIfNeeded(text: string): string | undefined {
  const isPlain =
    /^[ -~]*$/.test(text) && !text.includes('=?') && text.split(' ').every(({ length }) => length <= LONGEST_WORD);
  const isMostlyAscii = Buffer.byteLength(text) < 1.4 * text.length;
  return isPlain ? undefined : loadMimeHeaders().encodeWord(text, isMostlyAscii ? 'Q' : 'B', LONGEST_WORD);
}

function mailboxText({ name, address }: Mailbox): string {
  const short = shortened(oneLine(name), LONGEST_NAME);
  return short ? `${encodedIfNeeded(short) ?? loadMimeHeaders().quoteString(short)} <${address}>` : address;
}

function partOf(type: string, text: string): string {
  const { encode, wrap } = loadQuotedPrintable();
  const body = text
    .split(/\r\n?|\n/)
    .map((line) => wrap(encode(line), BODY_WIDTH).replaceAll('\r', ''))
    .join('\n')
    .replace(SPECIAL_START, (start) => `=${Buffer.from(start).toString('hex').toUpperCase()}`);
  return `--${BOUNDARY}\nContent-Type: ${type}; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n${body}\n`;
}

/** RFC 5064 section 2.1: a URI in ASCII. One that does not fit a line is left out, as few readers would unfold it. */
function archivedAt(url = ''): string | undefined {
  const uri = URL.canParse(url) ? new URL(url).href.replace(/[^!-~]|[<>]/g, encodeURIComponent) : '';
  return uri && uri.length <= LONGEST_ADDRESS ? `<${uri}>` : undefined;
}

export function messageText({ from, to, subject, date, id, list, url, text, html }: Message): string {
  const short = shortened(oneLine(subject), LONGEST_SUBJECT);
  const headers = {
    From: mailboxText(from),
    To: to.map(mailboxText).join(', '),
    Subject: encodedIfNeeded(short) ?? short,
    Date: date.toUTCString().replace('GMT', '+0000'),
    'Message-ID': `<${id}>`,
    'List-Id': list && mailboxText({ ...list, name: list.name || 'Feed' }),
    'Archived-At': archivedAt(url),
    'Auto-Submitted': 'auto-generated',
    'MIME-Version': '1.0',
    'Content-Type': `multipart/alternative; boundary="${BOUNDARY}"`,
  };
  const head = Object.entries(headers)
    .filter(([, value]) => value)
    .map(([name, value]) => `${loadMimeHeaders().foldLines(`${name}: ${value}`).replaceAll('\r', '')}\n`);
  return `${head.join('')}\n${partOf('text/plain', text)}${partOf('text/html', html)}--${BOUNDARY}--\n`;
}
