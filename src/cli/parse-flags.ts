import { usageError } from '../base/diagnostics.js';
import { loadYargs } from '../base/lazy.js';
import { nearMiss } from '../base/nearest.js';
import { Arguments } from './arguments.js';
import type { Flag } from './command.js';
import { type Offers, whoOffers } from './offers.js';

/** Done ahead of yargs, which answers some flags of its own, such as --get-yargs-completions. */
function refuseUnknown(argv: readonly string[], flags: readonly Flag[], offers: () => Offers): void {
  for (let index = 0; index < argv.length && argv[index] !== '--'; index++) {
    const [, dashes, word = '', equals] = /^(--?)([^=]+)(=)?/.exec(argv[index] ?? '') ?? [];
    const flag =
      dashes === undefined
        ? undefined
        : flags.find(({ name, short }) => (dashes === '--' ? name === word || short === word : short === word.at(-1)));
    if (dashes === '--' && !flag) {
      // A command that lacks --to altogether is still told who has that format.
      const value = equals ? argv[index]?.slice(word.length + 3) : argv[index + 1];
      const others = whoOffers(`--${word} ${value}`, offers()) || whoOffers(`--${word}`, offers());
      const meant = nearMiss(
        word,
        flags.map(({ name }) => name),
      );
      throw usageError(`unknown option --${word}${others}${meant ? `; did you mean --${meant}?` : ''}`);
    }
    if (dashes === '-' && word.length > 1 && flags.some(({ name }) => name === word))
      throw usageError(`unknown option -${word}; did you mean --${word}?`);
    if (flag?.value && !equals) index++;
  }
}

export function parseFlags(
  argv: readonly string[],
  flags: readonly Flag[],
  offers: () => Offers = () => ({}),
): Arguments {
  // Loading yargs is a good part of a short run, and most runs have no flags.
  if (!argv.some((argument) => argument.startsWith('-') && argument !== '-'))
    return new Arguments([...argv], new Map());
  refuseUnknown(argv, flags, offers);
  const parser = loadYargs()([...argv])
    .detectLocale(false)
    .help(false)
    .version(false)
    .strictOptions()
    .parserConfiguration({
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'nargs-eats-options': true,
      'parse-numbers': false,
      'parse-positional-numbers': false,
    })
    .fail((message) => {
      throw usageError(reworded(message, offers()));
    });
  for (const { name, short, value } of flags) {
    // nargs 0 keeps a switch from swallowing a file called "true".
    parser.option(name, { ...(short && { alias: short }), type: value ? 'string' : 'boolean', nargs: value ? 1 : 0 });
  }
  const parsed = parser.parseSync();
  const values = new Map<string, string[]>();
  for (const { name, value, choices, repeatable } of flags) {
    if (parsed[name] === undefined || parsed[name] === false) continue;
    const given = value ? [parsed[name]].flat().map(String) : [];
    if (given.length > 1 && !repeatable) throw usageError(`--${name} is given more than once`);
    const wrong = choices && given.find((text) => !choices.includes(text));
    if (wrong !== undefined)
      throw usageError(`--${name} must be one of: ${choices?.join(', ')}${whoOffers(`--${name} ${wrong}`, offers())}`);
    if (value === 'FILE' && given.includes('')) throw usageError(`--${name} needs a file name`);
    values.set(name, given);
  }
  return new Arguments(parsed._.map(String), values);
}

function reworded(message: string, offers: Offers): string {
  const dashed = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);
  const [, unknown] = /^Unknown arguments?: ([^,]*)/.exec(message) ?? [];
  const [, bare] = /^Not enough arguments following: (.*)/.exec(message) ?? [];
  const [, switched] = /^Argument unexpected for: (.*)/.exec(message) ?? [];
  if (switched) return `${dashed(switched)} takes no value`;
  if (unknown) return `unknown option ${dashed(unknown)}${whoOffers(dashed(unknown), offers)}`;
  return bare ? `${dashed(bare)} needs a value` : message;
}
