import { rewriteInPlace } from '../archive/stored-file.js';
import { isFaultOfInput, usageError } from '../base/diagnostics.js';
import { FEED_OUTPUTS, OUTPUT_FORMATS } from '../formats/lookup.js';
import { Destination } from '../base/io/destination.js';
import { refuseEmptyFolder } from '../base/io/input.js';
import type { Stage } from '../model/stage.js';
import { createSerializeStage } from '../streams/serialize.js';
import type { Arguments } from './arguments.js';
import { type ExitStatus, statusAfter } from './command.js';
import type { Reading } from './inputs.js';
import type { Messages } from './messages.js';
import { PASS_THROUGH, Pipeline, type Plan } from './pipeline.js';

export interface Job {
  /** Called for each output: --in-place has one for each file. */
  plan(): Plan;
  inputs: string[];
  /** Other files that the run reads, and how to read them. That happens under the lock if one is the output. */
  sideInputs?: { files: string[]; read(): Promise<void> };
}

export function basePlan(args: Arguments): Reading {
  return { parse: args.parseOptions, keepGoing: args.has('keep-going'), isNamed: (file) => args.isNamed(file) };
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
  return pipeline.run(inputs, async () => {
    await destination.lockIfAmong([...inputs, ...(sideInputs?.files ?? [])]);
    destination.open();
    await sideInputs?.read();
  });
}

async function runInPlace({ plan, inputs, sideInputs }: Job, args: Arguments, messages: Messages): Promise<ExitStatus> {
  args.refuseTogether('in-place', 'output');
  if (inputs.includes('-')) throw usageError('--in-place needs a FILE: it cannot rewrite standard input');
  let failures = 0;
  await sideInputs?.read();
  for (const file of inputs) {
    const { stage = PASS_THROUGH, parse, to, marksBase, trash } = plan();
    const beforeCommit = async (): Promise<void> => trash?.save();
    try {
      refuseEmptyFolder(file);
      await rewriteInPlace(
        file,
        stage,
        { parse, to, marksBase, formats: FEED_OUTPUTS, now: args.now, beforeCommit },
        messages,
      );
    } catch (error) {
      if (!args.has('keep-going') || !isFaultOfInput(error)) throw error;
      messages.fail(error);
      failures++;
    }
  }
  return statusAfter(failures, inputs.length);
}
