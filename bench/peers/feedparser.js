import { createReadStream } from 'node:fs';
import FeedParser from 'feedparser';

createReadStream(process.argv[2])
  .pipe(new FeedParser({ addmeta: false }))
  .on('data', (entry) => console.log(JSON.stringify(entry)));
