import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Validator } from '../../dist/lib/check/validate/document.js';
import { parse, serialize } from '../../dist/lib/index.js';
import { MergeStage } from '../../dist/lib/streams/merge.js';
import { writerOf } from '../../dist/lib/streams/serialize.js';
import { day } from './feeds.js';

export async function through(inputs, ...streams) {
  const outputs = [];
  await pipeline(Readable.from(inputs), ...streams, async (results) => {
    for await (const result of results) outputs.push(result);
  });
  return outputs;
}

export const read = (input, options) => through([Buffer.from(input)], parse(options));
export const write = async (records, options) => Buffer.concat(await through(records, serialize(options))).toString();
export const transformed = async (input, stream) => through(await read(input), stream);
export const entriesIn = (records) => records.filter(({ kind }) => kind === 'entry');
export const titlesIn = (records) => entriesIn(records).map(({ title }) => title);
export const refsIn = (records) => records.filter(({ kind }) => kind === 'deleted-entry').map(({ ref }) => ref);
export const firstEntry = async (input, options) => entriesIn(await read(input, options))[0];

/** The records, the warnings and the error, if any, of reading these chunks. */
export async function outcome(chunks, options) {
  const warnings = [];
  try {
    return {
      records: await through(chunks, parse({ ...options, onWarning: (warning) => warnings.push(warning) })),
      warnings,
    };
  } catch (error) {
    if (error.name !== 'AtompipeError') throw error;
    return { error: { code: error.code, message: error.message, line: error.line, column: error.column } };
  }
}

export const attempt = (input, options) => outcome([Buffer.from(input)], options);

export async function findings(input) {
  const found = [];
  const validator = new Validator({ allowsSeveral: false }, (finding) => found.push(finding));
  await validator.write(Buffer.from(input));
  await validator.end();
  return found;
}

export const errorsIn = async (input) =>
  (await findings(input)).filter(({ rule }) => rule.severity === 'error').map(({ message }) => message);

/** What `atom-merge --into` does: gives the new text of an archive. */
export async function into(archive, input, { to = 'atom', ...options } = {}) {
  const stored = archive ? await read(archive, { strict: to === 'atom' }) : [];
  const stage = new MergeStage({ now: day(20), ...options, archive: stored });
  for (const record of await read(input)) stage.write(record);
  const records = [...stage.end()];
  const writer = writerOf({ to, now: day(20) }, { isSettled: true });
  let text = '';
  for (const record of records)
    writer.write(record, (piece) => {
      text += piece;
    });
  return text + [...writer.end()].join('');
}

/** The entries of an archive after a run on each of `inputs`. */
export async function archiveOf(inputs, options) {
  let archive;
  for (const input of inputs) archive = await into(archive, input, options);
  return entriesIn(await read(archive));
}
