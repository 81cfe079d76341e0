// The floor for any reader built on sax: namespaces on, and handlers that do nothing.
const { createReadStream } = require('node:fs');
const { SAXParser } = require('sax');

const parser = new SAXParser(true, { xmlns: true });
for (const event of ['onopentag', 'onclosetag', 'ontext', 'oncdata']) parser[event] = () => {};
createReadStream(process.argv[2], 'utf8')
  .on('data', (text) => parser.write(text))
  .on('end', () => parser.close());
