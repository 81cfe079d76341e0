import { readFileSync } from 'node:fs';
import { parseFeed } from 'feedsmith';

for (const entry of parseFeed(readFileSync(process.argv[2], 'utf8')).feed.entries) console.log(JSON.stringify(entry));
