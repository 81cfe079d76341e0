import type { Argv } from 'yargs';
import { usageError } from '../base/diagnostics.js';
import { loadYargs } from '../base/lazy-for-commands.cjs';
import { didYouMean, nearMiss } from '../base/nearest.js';
import { Arguments } from './arguments.js';
import type { Flag } from './command.js';
import type { Offers } from './offers.js';
import { whoOffers } from './offers.js';

const dashed = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);

/** What follows yargs's own message: who has the flag or the choice that this command lacks, or what was probably meant. */
function hintOn(
  argv: readonly string[],
  given: Record<string, unknown>,
  flags: readonly Flag[],
  offers: Offers,
): string {
  const names = flags.map(({ name }) => name);
  const withOneDash = names.find((name) => argv.includes(`-${name}`));
  if (withOneDash) return didYouMean(withOneDash, dashed);
  const unknown = Object.keys(given).find(
    (key) => key !== '_' && key !== '$0' && !flags.some(({ name, short }) => key === name || key === short),
  );
  if (unknown !== undefined) {
    // A command that lacks --to altogether is still told who has that format.
    const others = whoOffers(`--${unknown} ${given[unknown]}`, offers) || whoOffers(dashed(unknown), offers);
    return others + didYouMean(nearMiss(unknown, names), dashed);
  }
  const wrong = flags.find(
    ({ name, choices }) => choices && typeof given[name] === 'string' && !choices.includes(given[name]),
  );
  return wrong ? whoOffers(`--${wrong.name} ${given[wrong.name]}`, offers) : '';
}

export function parseFlags(
  argv: readonly string[],
  flags: readonly Flag[],
  offers: () => Offers = () => ({}),
): Arguments {
  // Loading yargs is a good part of a short run, and most runs have no flags.
  if (!argv.some((argument) => argument.startsWith('-') && argument !== '-'))
    return new Arguments([...argv], new Map());
  const parser: Argv = loadYargs()([...argv])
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
      throw usageError(
        message.replace(/\s*\n\s*/g, ' ') + hintOn(argv, parser.parsed ? parser.parsed.argv : {}, flags, offers()),
      );
    });
  for (const { name, short, value, choices, repeatable } of flags) {
    // nargs 0 keeps a switch from swallowing a file called "true".
    parser.option(name, {
      ...(short && { alias: short }),
      type: value ? 'string' : 'boolean',
      nargs: value ? 1 : 0,
      choices,
    });
    parser.check(({ [name]: given }) => {
      if (Array.isArray(given) && !repeatable) return `--${name} is given more than once`;
      return value === 'FILE' && [given].flat().includes('') ? `--${name} needs a file name` : true;
    });
  }
  const parsed = parser.parseSync();
  const given = flags.filter(({ name }) => parsed[name] !== undefined && parsed[name] !== false);
  const values = given.map(
    ({ name, value }) => [name, value ? [parsed[name]].flat().map(String) : []] as [string, string[]],
  );
  return new Arguments(parsed._.map(String), new Map(values));
}
