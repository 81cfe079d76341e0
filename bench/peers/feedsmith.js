import { readFileSync } from 'node:fs';
import { parseFeed } from 'feedsmith';

for (const file of process.argv.slice(2)) {
  try {
    const { feed } = parseFeed(readFileSync(file, 'utf8'));
    process.stdout.write((feed.entries ?? feed.items ?? []).map((entry) => `${JSON.stringify(entry)}\n`).join(''));
  } catch {
    // A file that it refuses costs it nothing more.
  }
}
