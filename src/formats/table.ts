// Every format. What is read, `--to`, help, completions and the manual all follow from these lines.
export { atom } from './atom/index.js';
export { csv } from './csv/index.js';
export { html } from './html/index.js';
export { jsonFeed } from './json-feed/index.js';
export { list } from './list/index.js';
export { mail } from './mail/index.js';
export { mbox } from './mbox/index.js';
export { olderAtom } from './older-atom/index.js';
export { opml } from './opml/index.js';
export { records } from './records/index.js';
export { rss } from './rss/index.js';
export { text } from './text/index.js';
