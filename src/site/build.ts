import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Instant, instantOf } from '../dates/dates.js';
import type { Messenger } from '../diagnostics.js';
import type { WriteOptions } from '../formats/format.js';
import { Templates } from '../formats/html/template.js';
import { byName } from '../formats/html/values.js';
import { nameOfSource } from '../formats/views.js';
import { attempt } from '../io/system-error.js';
import { MERGE_GENERATOR } from '../model/derived.js';
import { edited, emptyFeed } from '../model/edit.js';
import { uuidFrom } from '../model/ids.js';
import { oneLine, plainTextOf } from '../model/plain-text.js';
import type { Feed } from '../model/records.js';
import type { RecordSink } from '../model/stage.js';
import { tuneForSite } from '../tuning.js';
import { SiteInputs } from './contents.js';
import { FEED, feedFiles } from './feeds.js';
import { SiteFolder } from './folder.js';
import { fillsOf, SitePages } from './pages.js';
import { notesOn, opmlOf, sourcesOf } from './sources.js';

export interface SiteOptions extends Pick<WriteOptions, 'templates' | 'vars' | 'title' | 'subtitle'> {
  folder: string;
  /** It ends with a slash. */
  url: string | undefined;
  perSource: boolean;
  /** In UTC. */
  now: string;
  /** Our own version. */
  release: string;
}

interface Site {
  title: string;
  subtitle: string | undefined;
  url: string | undefined;
  lang: string | undefined;
}

/** What the flags do not say comes from the input, if there is only one. */
function siteOf({ title, subtitle, url }: SiteOptions, [first, second]: SiteInputs['feeds']): Site {
  const only = second ? undefined : first?.feed;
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

/** The names and texts of all that a template may take in. */
function textsOf({ folders }: Templates): string[][] {
  return folders.flatMap((folder) =>
    attempt('read', folder, () =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((name) => /\.liquid$|^[^/]+\.(?:css|html|svg|txt)$/.test(name))
        .filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
        .sort()
        .map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
    ),
  );
}

/** Brings a site up to date. Nothing is written until all inputs have been read. */
export async function buildSite(
  options: SiteOptions,
  readInputs: (sink: RecordSink) => Promise<void>,
  messages: Messenger,
): Promise<void> {
  const { url, perSource, now, release, vars } = options;
  const templates = new Templates(options);
  const fills = fillsOf(templates);
  const present = instantOf(now) as Instant;
  const inputs = new SiteInputs({ perSource, now, onWarning: messages.warn });
  let folder: SiteFolder | undefined;
  try {
    tuneForSite();
    await readInputs(inputs);
    const site = siteOf(options, inputs.feeds);
    const head = headOf(site);
    const contents = inputs.contentsUnder(head);
    folder = new SiteFolder(options.folder, JSON.stringify([release, site, vars, textsOf(templates)]), messages);
    await folder.open();
    const sources = byName(sourcesOf(contents.posts, inputs.feeds, folder.notes), ({ about }) => about.name);
    const abouts = sources.map(({ about }) => about);
    const files = [
      { path: 'style.css', recipe: '', text: () => templates.style },
      { path: 'sources.opml', recipe: JSON.stringify(abouts), text: () => opmlOf(abouts, site.title) },
      ...feedFiles(contents, head, url, present),
      ...new SitePages(fills, site, contents.posts, sources, present).files(),
    ];
    await folder.update(files, notesOn(sources));
  } finally {
    folder?.close();
    inputs.close();
  }
}
