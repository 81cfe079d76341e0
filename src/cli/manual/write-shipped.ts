// Part of the build: man pages, completions, the JSON Schema and the names of months.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { TOOLKIT } from '../toolkit.js';
import { COMMANDS, MANIFEST } from './commands.js';
import { bashCompletion, fishCompletion, toolkitCompletions, zshCompletion } from './completions.js';
import { foreignMonths } from './foreign-months.js';
import { commandPage, recordsPage, toolkitPage } from './man.js';
import { recordSchema } from './schema.js';

function write(file: string, text: string): void {
  const path = join('dist', file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function writeFor(name: string, page: string, { bash, zsh, fish }: ReturnType<typeof toolkitCompletions>): void {
  write(`man/man1/${name}.1`, page);
  write(`completions/bash/${name}`, bash);
  write(`completions/zsh/_${name}`, zsh);
  write(`completions/fish/${name}.fish`, fish);
}

const { version } = MANIFEST;
for (const command of COMMANDS) {
  const completions = { bash: bashCompletion(command), zsh: zshCompletion(command), fish: fishCompletion(command) };
  writeFor(command.name, commandPage(command, version), completions);
}
writeFor(TOOLKIT, toolkitPage(version), toolkitCompletions(COMMANDS));
const [file, text] = recordsPage(readFileSync('docs/records.md', 'utf8'), version);
write(`man/man5/${file}`, text);
write('months.json', JSON.stringify(foreignMonths()));
const templates = readdirSync('templates').map((name) => [name, readFileSync(join('templates', name), 'utf8')]);
write('templates.json', JSON.stringify(Object.fromEntries(templates)));
write('records.schema.json', `${JSON.stringify(recordSchema(), undefined, 2)}\n`);
