import { WriteDocumentsStage, WriteJsonStage } from '../../formats/records/write.js';
import { withText } from '../../model/derived.js';
import type { AtomRecord } from '../../model/records.js';
import type { Stage } from '../../model/stage.js';
import { InjectSourceStage } from '../../streams/inject-source.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS } from '../flags.js';
import type { Plan } from '../pipeline.js';
import { basePlan, runToOutput } from '../run.js';

function shaping(entriesOnly: boolean, addsText: boolean): Stage | undefined {
  if (!entriesOnly && !addsText) return undefined;
  const injector = entriesOnly ? new InjectSourceStage() : undefined;
  return {
    write(record, emit) {
      const pass = (shaped: AtomRecord): void => {
        if (shaped.kind === 'entry') emit(addsText ? withText(shaped) : shaped);
        else if (!entriesOnly) emit(shaped);
      };
      if (injector) injector.write(record, pass);
      else pass(record);
    },
    nextInput: () => injector?.nextInput(),
    end: () => [],
  };
}

export const command: Command = {
  name: 'atom2json',
  job: 'read',
  summary: 'turn feeds into JSON Lines',
  description: [
    'Reads Atom, RSS or JSON Feed and writes one JSON record a line: the feed, then each entry and tombstone as soon as it is complete. If an input fails, the last line is a record of kind "error".',
  ],
  flags: [
    { name: 'entries', short: 'e', help: "write only entries, each with its feed's metadata as source" },
    { name: 'document', short: 'd', help: 'write one object for each document, with entries and deletedEntries' },
    { name: 'text', help: 'give entries the field text: the content, else the summary, as plain text' },
    { name: 'pretty', help: 'indent the JSON' },
    ...COMMON_FLAGS,
  ],
  examples: [
    ['Titles and links', `curl -fsSL "$url" | atom2json -e | jq -r '[.title, .url] | @tsv'`],
    ['Count the entries', `atom2json -d feed.atom | jq '.entries | length'`],
  ],
  run(args, messages) {
    args.refuseTogether('entries', 'document');
    const Writer = args.has('document') ? WriteDocumentsStage : WriteJsonStage;
    const plan = (): Plan => ({
      ...basePlan(args),
      to: 'json',
      stage: shaping(args.has('entries'), args.has('text')),
      streams: !args.has('document'),
      writer: () => new Writer(args.has('pretty')),
    });
    return runToOutput({ plan, inputs: args.inputs() }, args.text('output'), messages);
  },
};
