import { limitGarbageIfLarge } from '../archive/heap.js';
import type { UpdateInputs } from '../archive/update.js';
import { type Instant, instantOf } from '../base/dates/dates.js';
import type { Messenger } from '../base/diagnostics.js';
import { checksumOfFile } from '../base/io/bytes.js';
import { release } from '../base/lazy-for-commands.cjs';
import type { WriteOptions } from '../formats/format.js';
import { Templates } from '../formats/html/template.js';
import { byName } from '../formats/html/values.js';
import { checkTimeZone, nameOfSource } from '../formats/views.js';
import { MERGE_GENERATOR } from '../model/derived.js';
import { edited, emptyFeed } from '../model/edit.js';
import { uuidFrom } from '../model/ids.js';
import { oneLine, plainTextOf } from '../model/plain-text.js';
import type { Feed } from '../model/records.js';
import { SiteInputs } from './contents.js';
import { FEED, feedFiles } from './feeds.js';
import type { MadeFrom } from './folder.js';
import { isSiteCurrent, SiteFolder } from './folder.js';
import { folderOfMonth } from './months.js';
import { fillsOf, SitePages } from './pages.js';
import { notesOn, opmlOf, sourcesOf } from './sources.js';
import { partNamesOf, recipeOfTheme, staticFilesOf } from './theme.js';

export interface SiteOptions extends Pick<WriteOptions, 'templates' | 'var' | 'title' | 'subtitle' | 'timeZone'> {
  folder: string;
  /** It ends with a slash. */
  url: string | undefined;
  perSource: boolean;
  /** In UTC. */
  now: string;
  /** The address that the inputs came from. */
  base: string | undefined;
  /** No flag changes how an input is read. */
  readsAsWritten: boolean;
}

interface Site {
  title: string;
  subtitle: string | undefined;
  url: string | undefined;
  lang: string | undefined;
}

/** What the flags do not say comes from the input, if there is only one. */
function siteOf({ title, subtitle, url }: SiteOptions, [first, second]: SiteInputs['feeds']): Site {
  const only = first && !second ? first.feed : undefined;
  return {
    title: oneLine(title) || (only && nameOfSource(only)) || 'Planet',
    subtitle: oneLine(subtitle ?? (only?.subtitle && plainTextOf(only.subtitle))) || undefined,
    url,
    lang: only?.lang,
  };
}

function headOf({ title, subtitle, url }: Site): Feed {
  return edited(emptyFeed(), {
    format: 'atom-1.0',
    id: url === undefined ? uuidFrom('site', title) : url + FEED,
    title,
    subtitle: subtitle === undefined ? undefined : { type: 'text', value: subtitle },
    authors: [{ name: title }],
    generator: { name: MERGE_GENERATOR },
  });
}

/** Stands for all that a site is made from, given the parts that its templates take in. Undefined if an input is a pipe. */
function madeFromOf(
  { now: _, ...options }: SiteOptions,
  { files, reading }: UpdateInputs,
  present: Instant,
): MadeFrom | undefined {
  const inputs = files.map((file) => checksumOfFile(file)?.toString());
  if (inputs.includes(undefined)) return undefined;
  const theme = (parts: readonly string[]) => [
    recipeOfTheme(options.templates, parts),
    staticFilesOf(options.templates, []),
  ];
  return (parts) =>
    JSON.stringify([
      release(),
      { ...options, folder: undefined },
      reading,
      inputs,
      folderOfMonth(present, options.timeZone),
      theme(parts),
    ]);
}

/** Brings a site up to date. Nothing is written until all inputs have been read, and all templates filled. */
export async function buildSite(options: SiteOptions, given: UpdateInputs, messages: Messenger): Promise<void> {
  const { url, perSource, now, var: vars, timeZone } = options;
  checkTimeZone(timeZone);
  const present = instantOf(now) as Instant;
  const madeFrom = madeFromOf(options, given, present);
  if (madeFrom && isSiteCurrent(options.folder, madeFrom, present)) return;
  limitGarbageIfLarge(given.files);
  const templates = new Templates(options);
  const fills = fillsOf(templates);
  templates.check(messages.warn);
  const inputs = new SiteInputs({ perSource, now, base: options.base, onWarning: messages.warn });
  let folder: SiteFolder | undefined;
  let pages: SitePages | undefined;
  try {
    await inputs.read(given, options.readsAsWritten);
    const site = siteOf(options, inputs.feeds);
    const head = headOf(site);
    folder = new SiteFolder(options.folder, given.files, messages);
    await folder.open((parts) =>
      JSON.stringify([release(), site, vars, timeZone, recipeOfTheme(options.templates, parts)]),
    );
    const { shown } = folder;
    const contents = inputs.contentsUnder(head, shown);
    const sources = byName(sourcesOf(contents.posts, inputs.feeds, folder.notes), ({ about }) => about.name);
    const abouts = sources.map(({ about }) => about);
    pages = new SitePages(contents.posts, sources, {
      fills,
      site,
      now: present,
      timeZone,
      shown,
      onWarning: messages.warn,
    });
    const files = [
      { path: 'style.css', recipe: '', text: () => templates.style },
      { path: 'sources.opml', recipe: JSON.stringify(abouts), text: () => opmlOf(abouts, site.title) },
      ...feedFiles(contents, head, url, present, shown),
      ...pages.files(),
    ];
    const dates = [...contents.posts, ...contents.tombstones].flatMap(({ at, updated }) => [at ?? '', updated ?? '']);
    const [until] = dates.filter((date) => date > present).sort();
    const from = dates.reduce((latest, date) => (date <= present && date > latest ? date : latest), '');
    await folder.update(
      [...staticFilesOf(options.templates, files), ...files],
      notesOn(sources),
      () => partNamesOf(templates),
      madeFrom && { madeFrom, from, until },
    );
  } finally {
    pages?.close();
    folder?.close();
    inputs.close();
  }
}
