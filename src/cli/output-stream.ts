import { Writable } from 'node:stream';
import type { Output } from '../base/io/output.js';
import { yieldToEventLoop } from '../formats/reading/files.js';
import type { Messages } from './messages.js';

/** The end of a pipeline. It writes strings to `output`, if there is one, and fails with an error that has come down the stream. */
export function outputStream(output: Output | undefined, messages: Messages): Writable {
  let pieces = 0;
  let flush: NodeJS.Immediate | undefined;
  const stream = new Writable({
    objectMode: true,
    write(value: unknown, _, done) {
      try {
        if (value instanceof Error) throw value;
        if (typeof value === 'string') output?.write(value);
      } catch (error) {
        return done(error as Error);
      }
      // A reader gets what there is whenever the run waits for its input.
      if (output?.isDirect) flush ??= setImmediate(flushNow);
      const pause = ++pieces % 64 === 0 && yieldToEventLoop(messages, () => `${pieces} records written`);
      return pause ? pause.then(() => done()) : done();
    },
    destroy(error, done) {
      clearImmediate(flush);
      done(error);
    },
  });
  function flushNow(): void {
    flush = undefined;
    try {
      output?.flush();
    } catch (error) {
      stream.destroy(error as Error);
    }
  }
  return stream;
}
