// The floor for any reader built on sax: namespaces on, and handlers that do nothing.
const { createReadStream } = require('node:fs');
const { SAXParser } = require('sax');

const parser = new SAXParser(true, { xmlns: true });
// Set by computed name, these would put the parser in V8's slow mode and flatter us fourfold.
parser.onopentag = parser.onclosetag = parser.ontext = parser.oncdata = () => {};
createReadStream(process.argv[2], 'utf8')
  .on('data', (text) => parser.write(text))
  .on('end', () => parser.close());
