// In: the bytes or text of feeds in any format that we read, or an executable's input files.
// Out: records, each as soon as it is complete.
import { checkEncoding } from '../formats/reading/reader.js';
import { recordsIn } from '../formats/reading/records.js';
import { type FileReading, InputFile, refuseIfAllSkipped } from './parts/input-file.js';
import { type RecordStream, streamOfStep } from './parts/transform.js';

export function parse(reading: FileReading = {}): RecordStream {
  checkEncoding(reading.encoding);
  return streamOfStep(async function* (values) {
    const first = await values.next();
    async function* all(): AsyncGenerator<unknown> {
      if (!first.done) yield first.value;
      yield* values;
    }
    yield* first.value instanceof InputFile
      ? filesWithRecords(all() as AsyncIterable<InputFile>, reading)
      : recordsIn(all(), reading);
  });
}

async function* filesWithRecords(files: AsyncIterable<InputFile>, reading: FileReading): AsyncGenerator<unknown> {
  const read: InputFile[] = [];
  try {
    for await (const file of files) {
      read.push(file);
      yield file;
      yield* file.records(reading);
    }
    refuseIfAllSkipped(read);
  } catch (error) {
    yield error;
  }
}
