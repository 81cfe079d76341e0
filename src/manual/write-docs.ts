// `npm run docs`
import { readFileSync, writeFileSync } from 'node:fs';
import { GENERATED_PAGES, withGeneratedPart } from './markdown.js';

for (const [path, generate] of Object.entries(GENERATED_PAGES)) {
  writeFileSync(path, withGeneratedPart(readFileSync(path, 'utf8'), generate()));
}
