import { readFileSync } from 'node:fs';
import t from 'tap';
import { COMMANDS } from '../../dist/lib/cli/manual/commands.js';
import { feed } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { ROOT, workshop } from '../support/shell.js';

const shop = workshop(t, { 'sample.atom': feed('a') });
const COMPLETIONS = `${ROOT}dist/completions`;
/** script(1) gives a command a terminal. */
const onTerminal = (command, input) =>
  shop.sh('script -qec "$command" /dev/null', { input, env: { command, TERM: 'dumb', SHELL: '/bin/bash' } });

t.test('man pages render without warnings, with every flag', async (t) => {
  for (const page of JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8')).man) {
    const { out, err } = await shop.sh(`man --warnings -l "${ROOT}${page}"`, { env: { MANWIDTH: '200' } });
    const words = page.endsWith('/atompipe.1')
      ? COMMANDS.map(({ summary }) => summary)
      : (COMMANDS.find(({ name }) => page.endsWith(`/${name}.1`))?.flags.map(({ name }) => `--${name}`) ?? [
          'titleMarkup',
          'feed-trailer',
        ]);
    t.same([err, words.filter((word) => !out.includes(word))], ['', []], page);
  }
});

t.test('bash completes flags, choices, actions and files', async (t) => {
  shop.write(
    'rc',
    `for file in "${COMPLETIONS}"/bash/*; do . "$file"; done; atom-merge() { echo "got $*"; }; atom-crypto() { echo "got $*"; }; atompipe() { echo "got $*"; }`,
  );
  const { out } = await onTerminal(
    'bash --rcfile rc -i',
    'atom-merge --per\t--sort pu\t--into sam\t\natom-crypto ve\t\natompipe me\t--sort pu\tsam\t\natompipe cr\tve\t\nexit\n',
  );
  t.match(out, 'got --per-source --sort published --into sample.atom');
  t.match(out, 'got verify');
  t.match(out, 'got merge --sort published sample.atom');
  t.match(out, 'got crypto verify');
});

t.test('zsh completes flags and choices', async (t) => {
  shop.write(
    '.zshrc',
    `fpath+=("${COMPLETIONS}/zsh"); autoload -U compinit; compinit -u; atom-merge() { echo "got $*"; }; atompipe() { echo "got $*"; }`,
  );
  const { out } = await onTerminal(
    'ZDOTDIR=. TERM=xterm zsh -i',
    'atom-merge --per\t--sort pu\t\natompipe me\t--sort pu\t\nexit\n',
  );
  t.match(out, 'got --per-source --sort published');
  t.match(out, 'got merge --sort published');
  await shop.ok(`for file in "${COMPLETIONS}"/zsh/*; do zsh -n "$file" || exit; done`);
});

t.test('fish completes choices and actions', async (t) => {
  const complete = (line) =>
    shop.ok(`HOME=$PWD fish -c 'set -a fish_complete_path "${COMPLETIONS}/fish"; complete -C "${line}"'`);
  t.match(await complete('atom-merge --sort pu'), /^published/);
  t.match(await complete('atom-crypto ve'), /^verify/);
  t.match(await complete('atompipe me'), /^merge/);
  t.match(await complete('atompipe merge --sort pu'), /^published/);
  t.match(await complete('atompipe crypto ve'), /^verify/);
});

t.test('on a terminal: usage in place of a silent wait, and progress in a long run', async (t) => {
  t.match(await onTerminal('atom2json'), { status: 2, out: /usage: atom2json/ });
  const slow = '{ head -c 9 sample.atom; sleep 6; tail -c +10 sample.atom; } | atom-merge -o out.atom';
  t.match(await onTerminal(slow), { status: 0, out: /atom-merge: \d+ MiB read of <stdin>/ });
  fits(t, await shop.sh(slow), { status: 0, err: '' });
});
