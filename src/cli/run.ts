import { usageError } from '../diagnostics.js';
import { OUTPUT_FORMATS } from '../formats/lookup.js';
import type { Stage } from '../model/stage.js';
import { createSerializeStage } from '../streams/serialize.js';
import type { Arguments } from './arguments.js';
import { EXIT, type ExitStatus } from './command.js';
import { Destination } from './destination.js';
import type { Messages } from './messages.js';
import { isFaultOfInput, Pipeline, type Plan } from './pipeline.js';

export interface Job {
  /** Called for each output: --in-place has one for each file. */
  plan(): Plan;
  inputs: string[];
  /** Other files that the run reads, and how to read them. That happens under the lock if one is the output. */
  sideInputs?: { files: string[]; read(): Promise<void> };
}

export function basePlan(args: Arguments): Pick<Plan, 'parse' | 'keepGoing'> {
  return { parse: args.parseOptions, keepGoing: args.has('keep-going') };
}

/** The plan of a command that reads feeds and writes one, in the same format unless told otherwise. */
export function rewritingPlan(args: Arguments, messages: Messages, stage: Stage, streams: boolean): Plan {
  return {
    ...basePlan(args),
    stage,
    streams,
    to: args.choice('to', OUTPUT_FORMATS),
    writer: (to, hooks) =>
      createSerializeStage({ to, now: args.now, onWarning: messages.warn }, { ...hooks, markSuppliedDates: true }),
  };
}

export function runJob(job: Job, args: Arguments, messages: Messages): Promise<ExitStatus> {
  return args.has('in-place') ? runInPlace(job, args, messages) : runToOutput(job, args.text('output'), messages);
}

export function runToOutput(job: Job, file: string | undefined, messages: Messages): Promise<ExitStatus> {
  const { inputs, sideInputs } = job;
  const destination = new Destination(file, messages);
  const pipeline = new Pipeline(job.plan(), destination, messages);
  return pipeline.run(async () => {
    await destination.lockIfAmong([...inputs, ...(sideInputs?.files ?? [])]);
    destination.open();
    await sideInputs?.read();
    await pipeline.read(inputs);
  });
}

async function runInPlace({ plan, inputs, sideInputs }: Job, args: Arguments, messages: Messages): Promise<ExitStatus> {
  args.refuseTogether('in-place', 'output');
  if (inputs.includes('-')) throw usageError('--in-place needs a FILE: it cannot rewrite standard input');
  let failures = 0;
  await sideInputs?.read();
  for (const file of inputs) {
    const destination = new Destination(file, messages);
    const pipeline = new Pipeline(plan(), destination, messages);
    try {
      await pipeline.run(async () => {
        await destination.lock();
        await pipeline.readOwnFile(file);
      });
    } catch (error) {
      if (!args.has('keep-going') || !isFaultOfInput(error)) throw error;
      messages.fail(error);
      failures++;
    }
  }
  return failures === 0 ? EXIT.done : failures < inputs.length ? EXIT.skipped : EXIT.failed;
}
