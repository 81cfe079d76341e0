import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import * as table from '../../dist/lib/formats/table.js';
import { ROOT } from '../support/shell.js';

const text = (path) => readFileSync(join(ROOT, path), 'utf8');
const FILES = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => /\.c?ts$/.test(path));
const IMPORTS = new Map(
  FILES.map((path) => [
    path,
    [...text(`src/${path}`).matchAll(/(?:from |import\()'(\.[^']+\.c?)js'/g)].map(([, target]) =>
      join(dirname(path), `${target}ts`),
    ),
  ]),
);
const folderOf = (path) => (path.includes('/') ? path.split('/')[0] : undefined);

t.test('folders and their imports match the architecture page', async (t) => {
  const rows = [...text('docs/architecture.md').matchAll(/^\| `src\/(\w+)\/` \|.*\| (.*) \|$/gm)];
  const folders = rows.map(([, folder]) => folder);
  t.same([...new Set(FILES.map(folderOf).filter(Boolean))].sort(), folders.toSorted());
  const forbidden = FILES.filter(folderOf).flatMap((path) => {
    const index = folders.indexOf(folderOf(path));
    const allowed =
      rows[index][2] === 'all below' ? folders.slice(index) : [folders[index], ...rows[index][2].split(/[` ]+/)];
    return IMPORTS.get(path)
      .filter((target) => folderOf(target) && !allowed.includes(folderOf(target)))
      .map((target) => `${path} imports ${target}`);
  });
  t.same(forbidden, []);
});

t.test('the decider reads and writes no file', async (t) => {
  const deciding = FILES.filter((path) => folderOf(path) === 'decide');
  t.same(
    deciding.filter((path) => IMPORTS.get(path).some((target) => target.startsWith('base/io/'))),
    [],
  );
});

t.test('no file imports itself by way of others', async (t) => {
  const reaches = (path, seen = new Set()) => {
    for (const target of IMPORTS.get(path)) if (!seen.has(target)) reaches(target, seen.add(target));
    return seen;
  };
  t.same(
    FILES.filter((path) => reaches(path).has(path)),
    [],
  );
});

t.test('each folder of formats/ is a line of the table, and has the files for what it does', async (t) => {
  const folders = readdirSync(join(ROOT, 'src/formats')).filter((name) => !name.includes('.') && name !== 'reading');
  const exportOf = (folder) => folder.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  t.same(folders.map(exportOf).sort(), Object.keys(table));
  for (const folder of folders) {
    const { xml, json, output } = new Map(Object.entries(table)).get(exportOf(folder));
    const wanted = ['index.ts', (xml || json) && 'read.ts', output && 'write.ts'].filter(Boolean);
    t.same(
      wanted.filter((name) => !FILES.includes(`formats/${folder}/${name}`)),
      [],
      folder,
    );
  }
});

t.test('xml/ names no element of a feed format', async (t) => {
  const named = /['<|(](feed|rss|RDF|channel|entry|item|deleted-entry)['>|)]/;
  const code = (path) => text(`src/${path}`).replace(/\/\/.*|\/\*[\s\S]*?\*\/|\(item\)/g, '');
  t.same(
    FILES.filter((path) => path.startsWith('base/xml/') && named.test(code(path))),
    [],
  );
});
