import { domainToASCII } from 'node:url';
import { quote, usageError } from '../../base/diagnostics.js';
import { loadAddressParser } from '../../base/lazy.cjs';
import type { WriteOptions } from '../format.js';

export interface Mailbox {
  name: string;
  address: string;
}

export interface Addresses {
  from: Mailbox;
  to: Mailbox[];
}

const USUAL_SENDER = 'atompipe@localhost';
/** RFC 5322 section 3.4.1, without its quoted forms. A local user has no domain. */
const ADDRESS = /^([\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*)(?:@([^\s@/?#]+))?$/;

function mailboxesIn(text: string, flag: string): Mailbox[] {
  const fault = (): Error => usageError(`${flag} needs a mail address such as ada@example.org, not ${quote(text)}`);
  // The parser would take a local user for the start of the next one's name.
  const parts = text.includes('<') ? [text] : text.split(',');
  const parsed = parts.flatMap((part) => loadAddressParser()(part, { flatten: true }));
  if (parsed.length === 0 || /\p{Cc}/u.test(text)) throw fault();
  return parsed.map(({ name, address }) => {
    const [, user, domain] = ADDRESS.exec(address || name) ?? [];
    const host = domain && domainToASCII(domain);
    if (user === undefined || host === '' || (name.includes('@') && address && !text.includes('<'))) throw fault();
    return { name: address ? name : '', address: host ? `${user}@${host}` : user };
  });
}

/** They come from the user alone, never from a feed. */
export function addressesOf({ mailFrom = USUAL_SENDER, mailTo = [] }: WriteOptions): Addresses {
  const [from, other] = mailboxesIn(mailFrom, '--mail-from');
  if (other) throw usageError('--mail-from takes one address');
  return { from: from as Mailbox, to: [mailTo].flat().flatMap((text) => mailboxesIn(text, '--mail-to')) };
}
