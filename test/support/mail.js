import { execFileSync } from 'node:child_process';

const READER = `
import email, email.policy, json, mailbox, sys
def parsed(file): return email.message_from_binary_file(file, policy=email.policy.default)
path, kind = sys.argv[1:]
messages = mailbox.mbox(path, factory=parsed) if kind == 'mbox' else [parsed(open(path, 'rb'))]
print(json.dumps([{
  'headers': {name: str(value) for name, value in m.items()},
  'from': [[a.display_name, a.addr_spec] for a in m['from'].addresses],
  'defects': [str(d) for part in m.walk() for holder in [part, *part.values()] for d in holder.defects],
  'parts': {part.get_content_type(): part.get_content() for part in m.iter_parts()},
} for m in messages]))`;

/** The messages of a file, as Python's email and mailbox read them. `kind` is `mail` or `mbox`. */
export const readByPython = (path, kind) =>
  JSON.parse(execFileSync('/usr/bin/python3', ['-c', READER, path, kind], { maxBuffer: 1 << 28 }));
