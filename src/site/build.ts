import { type Instant, instantOf } from '../dates/dates.js';
import type { Messenger } from '../diagnostics.js';
import type { WriteOptions } from '../formats/format.js';
import { Templates } from '../formats/html/template.js';
import { byName } from '../formats/html/values.js';
import { checkTimeZone, nameOfSource } from '../formats/views.js';
import { MERGE_GENERATOR } from '../model/derived.js';
import { edited, emptyFeed } from '../model/edit.js';
import { uuidFrom } from '../model/ids.js';
import { oneLine, plainTextOf } from '../model/plain-text.js';
import type { Feed } from '../model/records.js';
import { withoutSecrets } from '../model/secrets.js';
import type { RecordSink } from '../model/stage.js';
import { tuneForManyFiles } from '../tuning.js';
import { SiteInputs } from './contents.js';
import { FEED, feedFiles } from './feeds.js';
import { SiteFolder } from './folder.js';
import { fillsOf, SitePages } from './pages.js';
import { notesOn, opmlOf, sourcesOf } from './sources.js';
import { partNamesOf, recipeOfTheme, staticFilesOf } from './theme.js';

export interface SiteOptions extends Pick<WriteOptions, 'templates' | 'vars' | 'title' | 'subtitle' | 'timeZone'> {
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
  const only = first && !second ? withoutSecrets(first.feed) : undefined;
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

/** Brings a site up to date. Nothing is written until all inputs have been read, and all templates filled. */
export async function buildSite(
  options: SiteOptions,
  readInputs: (sink: RecordSink) => Promise<void>,
  messages: Messenger,
): Promise<void> {
  const { url, perSource, now, release, vars, timeZone } = options;
  checkTimeZone(timeZone);
  const templates = new Templates(options);
  const fills = fillsOf(templates);
  const present = instantOf(now) as Instant;
  const inputs = new SiteInputs({ perSource, now, onWarning: messages.warn });
  let folder: SiteFolder | undefined;
  let pages: SitePages | undefined;
  try {
    tuneForManyFiles();
    await readInputs(inputs);
    const site = siteOf(options, inputs.feeds);
    const head = headOf(site);
    folder = new SiteFolder(options.folder, messages);
    await folder.open((parts) => JSON.stringify([release, site, vars, timeZone, recipeOfTheme(templates, parts)]));
    const { shown } = folder;
    const contents = inputs.contentsUnder(head, shown);
    const sources = byName(sourcesOf(contents.posts, inputs.feeds, folder.notes), ({ about }) => about.name);
    const abouts = sources.map(({ about }) => about);
    pages = new SitePages(contents.posts, sources, { fills, site, now: present, timeZone, shown });
    const files = [
      { path: 'style.css', recipe: '', text: () => templates.style },
      { path: 'sources.opml', recipe: JSON.stringify(abouts), text: () => opmlOf(abouts, site.title) },
      ...feedFiles(contents, head, url, present, shown),
      ...pages.files(),
    ];
    await folder.update([...staticFilesOf(options.templates, files), ...files], notesOn(sources), () =>
      partNamesOf(templates),
    );
  } finally {
    pages?.close();
    folder?.close();
    inputs.close();
  }
}
