// The floor for any reader built on sax: namespaces on, and handlers that do nothing.
const { createReadStream } = require('node:fs');
// By path: the sax beside this file is the older one that feedparser brings.
const { SAXParser } = require('../../node_modules/sax');

async function read(file) {
  const parser = new SAXParser(true, { xmlns: true });
  parser.onopentag = parser.onclosetag = parser.ontext = parser.oncdata = () => {};
  parser.onerror = () => parser.resume();
  for await (const text of createReadStream(file, 'utf8')) parser.write(text);
  parser.close();
}

process.argv.slice(2).reduce((before, file) => before.then(() => read(file)), Promise.resolve());
