import { isFaultOfInput } from '../../base/diagnostics.js';
import { Destination } from '../../base/io/destination.js';
import { displayName } from '../../base/io/input.js';
import { ClosedPipe } from '../../base/io/output.js';
import { Validator } from '../../check/validate/document.js';
import { type Finding, flatFinding } from '../../check/validate/rule.js';
import { readFileInto } from '../../formats/reading/files.js';
import { type Command, EXIT } from '../command.js';
import { DECODING_FLAGS, HELP_FLAGS, OUTPUT_FLAG, QUIET_FLAG } from '../flags.js';
import { printable } from '../terminal.js';

function asText(file: string, { line, column, rule, message }: Finding): string {
  return printable(`${file}:${line}:${column}: ${rule.severity}: ${message} [${rule.name}, ${rule.section}]`);
}

function asJson(file: string, finding: Finding): string {
  return JSON.stringify({ file, ...flatFinding(finding) });
}

export const command: Command = {
  name: 'atom-validate',
  job: 'check',
  summary: 'check documents against RFC 4287 and RFC 6721',
  description: [
    'Writes a line for each finding: an error for a broken MUST, a warning for a broken SHOULD. Nothing is repaired, nothing is fetched, and every file is checked. The exit status is 1 if there is any error.',
  ],
  flags: [
    { name: 'to', value: 'FORMAT', choices: ['text', 'json'], help: 'what to write (default: text)' },
    { name: 'strict', help: 'exit 1 on warnings too' },
    { name: 'keep-going', short: 'k', isRare: true, help: 'has no effect: it always goes on to the next file' },
    OUTPUT_FLAG,
    ...DECODING_FLAGS,
    QUIET_FLAG,
    ...HELP_FLAGS,
  ],
  examples: [
    ['Fail a build on any error', 'atom-validate -q feed.atom'],
    ['Count the findings by rule', 'atom-validate --to json feed.atom | jq -r .rule | sort | uniq -c'],
  ],
  async run(args, messages) {
    const format = args.text('to') === 'json' ? asJson : asText;
    const inputs = args.inputs();
    const destination = new Destination(args.text('output'), messages);
    let hasFailed = false;
    try {
      const output = destination.open();
      for (const file of inputs) {
        const validator = new Validator({ ...args.parseOptions, allowsSeveral: file === '-' }, (finding) => {
          const isError = finding.rule.severity === 'error';
          hasFailed ||= isError || args.has('strict');
          if (isError || !messages.quiet) output.write(`${format(displayName(file), finding)}\n`);
        });
        await readFileInto(file, validator, messages, () => output.flush()).catch((error: unknown) => {
          if (!isFaultOfInput(error)) throw error;
          messages.fail(error);
          hasFailed = true;
        });
      }
      output.commit();
    } catch (error) {
      // `atom-validate | head` must not turn an error that it has found into success.
      if (!(error instanceof ClosedPipe)) throw error;
    } finally {
      destination.close();
    }
    return hasFailed ? EXIT.failed : EXIT.done;
  },
};
