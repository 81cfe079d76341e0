// `npm run docs`

import { writeFileSync } from 'node:fs';
import { generatedFiles } from './generated-files.js';

for (const [path, text] of generatedFiles())
  writeFileSync(path, text, { mode: path.startsWith('bin/') ? 0o777 : 0o666 });
