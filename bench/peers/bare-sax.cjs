// The floor for any reader built on sax: namespaces on, and handlers that do nothing.
const { createReadStream } = require('node:fs');
// By path: the sax beside this file is the older one that feedparser brings.
const { SAXParser } = require('../../node_modules/sax');

const parser = new SAXParser(true, { xmlns: true });
parser.onopentag = parser.onclosetag = parser.ontext = parser.oncdata = () => {};
createReadStream(process.argv[2], 'utf8')
  .on('data', (text) => parser.write(text))
  .on('end', () => parser.close());
