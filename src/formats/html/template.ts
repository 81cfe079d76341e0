import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Liquid, Template } from 'liquidjs';
import { secondsOf } from '../../base/dates/dates.js';
import { offsetAt } from '../../base/dates/zones.js';
import type { Warn } from '../../base/diagnostics.js';
import { AtompipeError } from '../../base/diagnostics.js';
import { textOfFile } from '../../base/documents/encoding.js';
import { attempt } from '../../base/io/system-error.js';
import { loadLiquid, loadTemplates } from '../../base/lazy.cjs';
import { didYouMean, nearMiss } from '../../base/nearest.js';
import { getOwn } from '../../model/shapes.js';
import type { WriteOptions } from '../format.js';
import { escapeOnce } from './escaping.js';
import { checkTemplate, tagsIn, takesInAnyPart } from './mistakes.js';

/** Liquid works out UTC from local time, and is wrong by an hour around a change of the clocks. */
function inUtc<Result>(work: () => Result): Result {
  const { TZ } = process.env;
  if (TZ === 'UTC') return work();
  process.env.TZ = 'UTC';
  try {
    return work();
  } finally {
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
  }
}

/** Has the `date` filter show a moment in this zone. A day is no moment, and stays the day that it is. */
function showDatesIn(timeZone: string, liquid: Liquid): void {
  const date = liquid.filters.date as (this: unknown, ...values: unknown[]) => unknown;
  liquid.registerFilter('date', function (this: unknown, value: unknown, format: unknown, ownZone: unknown): unknown {
    const seconds = typeof value === 'number' ? value : secondsOf(String(value));
    return date.call(this, value, format, ownZone ?? (seconds === undefined ? 0 : -offsetAt(seconds, timeZone)));
  });
}

const STYLE_SHEET = 'style.css';

export type Fill = (values: object, globals?: object) => string;

/** Reports an error of Liquid's with its place. */
function placed<Result>(file: string | undefined, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof loadLiquid().LiquidError)) throw error;
    const [line, column] = error.token.getPosition();
    const message = `bad template: ${error.message.replace(/,( file:.*,)? line:\d+, col:\d+$/, '')}`;
    throw new AtompipeError('template', message, { file: error.token.file ?? file ?? '<template>', line, column });
  }
}

/** The built-in files travel inside the code, so that a bundled program has them. Liquid finds them in this folder. */
const BUILT_IN = '/<built-in>';

const builtInText = (file: string): string | undefined =>
  dirname(file) === BUILT_IN ? getOwn(loadTemplates(), basename(file)) : undefined;

const exists = (file: string): boolean => builtInText(file) !== undefined || existsSync(file);

const textOf = (file: string): string =>
  builtInText(file) ??
  textOfFile(
    attempt('read', file, () => readFileSync(file)),
    file,
  );

/** It would put a blank page in place of a good one. */
function refuseEmpty(text: string, file: string): void {
  if (text.trim() === '') throw new AtompipeError('template', 'the template is empty', { file });
}

/** The built-in Liquid templates, and the user's in their place. Every value is escaped but after `| raw`. */
export class Templates {
  readonly #liquid: Liquid;
  /** The user's first. */
  readonly folders: string[];
  /** The files that templates have taken in so far. */
  readonly parts = new Set<string>();
  readonly #parsed: { file: string | undefined; tags: Template[] }[] = [];

  constructor(private readonly options: Pick<WriteOptions, 'template' | 'templates' | 'var' | 'timeZone'>) {
    const { template, templates } = options;
    this.folders = templates === undefined ? [BUILT_IN] : [templates, BUILT_IN];
    for (const name of templates === undefined ? [] : attempt('read', templates, () => readdirSync(templates))) {
      const file = this.#fileOf(name);
      if (name.endsWith('.liquid') && exists(join(BUILT_IN, name))) refuseEmpty(textOf(file), file);
    }
    const { Liquid, defaultOptions } = loadLiquid();
    this.#liquid = new Liquid({
      outputEscape: (value) => escaped(value),
      strictFilters: true,
      timezoneOffset: 0,
      locale: 'en',
      root: [...(template?.file === undefined ? [] : [dirname(template.file)]), ...this.folders],
      extname: '.liquid',
      cache: true,
      fs: {
        ...defaultOptions.fs,
        existsSync: (file) => builtInText(file) !== undefined || defaultOptions.fs.existsSync(file),
        containsSync: (root, file) =>
          root === BUILT_IN ? dirname(file) === root : Boolean(defaultOptions.fs.containsSync?.(root, file)),
        readFileSync: (file) => this.#partIn(file),
      },
    });
    const escaped: (value: unknown) => string = escapeOnce(this.#liquid);
    if (options.timeZone) showDatesIn(options.timeZone, this.#liquid);
  }

  get style(): string {
    return textOf(this.#fileOf(STYLE_SHEET));
  }

  /** Reads the template of that name, and gives the function that fills it. */
  named(name: string): Fill {
    const file = this.#fileOf(`${name}.liquid`);
    return this.compiled({ text: textOf(file), file });
  }

  compiled({ text, file }: NonNullable<WriteOptions['template']>): Fill {
    if (file !== undefined) refuseEmpty(text, file);
    const parsed = placed(file, () => this.#liquid.parse(text, file));
    this.#parsed.push({ file, tags: parsed });
    const { var: vars = {} } = this.options;
    return (values, globals) =>
      placed(file, () => inUtc(() => this.#liquid.renderSync(parsed, values, { globals: { vars, ...globals } })));
  }

  /** Throws if one of the templates that have been read has a mistake, and warns of the theme's files that nothing uses. */
  check(warn: Warn | undefined, ownKeys: ReadonlySet<string> = new Set()): void {
    const { template, templates } = this.options;
    if ((template ?? templates) === undefined) return;
    for (const { file, tags } of this.#parsed) placed(file, () => checkTemplate(tags, ownKeys));
    for (const file of templates === undefined ? [] : this.#unusedIn(templates)) {
      const meant = nearMiss(basename(file), Object.keys(loadTemplates()));
      warn?.({ code: 'unused-template', message: `nothing uses this template${didYouMean(meant)}`, file });
    }
  }

  #unusedIn(theme: string): string[] {
    const names = attempt('read', theme, () => readdirSync(theme, { recursive: true, encoding: 'utf8' }));
    const files = names.filter((name) => name.endsWith('.liquid')).map((name) => join(theme, name));
    const isKnown = (file: string): boolean =>
      exists(join(BUILT_IN, relative(theme, file))) || resolve(file) === resolve(this.options.template?.file ?? '');
    const tags = new Set<Template>();
    // One theme serves a site and a single page, and a part may be the other's.
    for (const file of files.filter(isKnown)) placed(file, () => tagsIn(this.#liquid.parse(textOf(file), file), tags));
    for (const parsed of this.#parsed) tagsIn(parsed.tags, tags);
    const used = new Set(Array.from(this.parts, (file) => resolve(file)));
    return [...tags].some(takesInAnyPart) ? [] : files.filter((file) => !isKnown(file) && !used.has(resolve(file)));
  }

  #partIn(file: string): string {
    this.parts.add(file);
    return textOf(file);
  }

  #fileOf(name: string): string {
    const files = this.folders.map((folder) => join(folder, name));
    return files.find(exists) ?? (files.at(-1) as string);
  }
}

/** Gives the function that fills the one page of `--to html`. */
export function pageTemplate(
  options: WriteOptions,
): (values: Record<string, unknown> & { entries: object[] }) => string {
  const templates = new Templates(options);
  const fill = options.template ? templates.compiled(options.template) : templates.named('planet');
  const { style } = templates;
  return (values) => {
    templates.check(options.onWarning, new Set(values.entries.flatMap(Object.keys)));
    return fill(values, { style });
  };
}
