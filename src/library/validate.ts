import { Validator } from '../check/validate/document.js';
import { flatFinding, type ValidationFinding } from '../check/validate/rule.js';
import { ChunkReader } from '../formats/reading/chunks.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import { type Input, opened } from './input.js';
import { knownOptions } from './options.js';

type ValidateOptions = Pick<ParseOptions, 'encoding' | 'maxRecordSize' | 'onWarning'>;

/** Checks one document against RFC 4287 and RFC 6721, as `atom-validate` does. */
export async function validate(input: Input, given: ValidateOptions = {}): Promise<ValidationFinding[]> {
  const options = knownOptions<ValidateOptions>(given, 'validate', { encoding: true, maxRecordSize: true });
  const { chunks, encoding } = opened(input);
  const findings: ValidationFinding[] = [];
  const create = (chosen: string | undefined): Validator =>
    new Validator({ ...options, encoding: chosen, allowsSeveral: false }, (finding) =>
      findings.push(flatFinding(finding)),
    );
  const reader = new ChunkReader(options.encoding ?? encoding, create);
  for await (const chunk of chunks) await reader.write(chunk);
  await reader.end();
  return findings;
}
