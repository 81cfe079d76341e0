import { quote, usageError } from '../../base/diagnostics.js';
import { buildSite } from '../../site/build.js';
import { type Command, EXIT } from '../command.js';
import { COMMON_FLAGS, DIR_FLAG, METADATA_FLAGS, PER_SOURCE_HELP, TEMPLATE_FLAGS, TIME_ZONE_FLAG } from '../flags.js';
import { Inputs } from '../inputs.js';

function siteUrlOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || /[?#]/.test(text) || url.username)
    throw usageError(
      `--url must be the web address of a folder, such as https://example.org/planet/, not ${quote(text)}`,
    );
  return url.href.replace(/\/index\.html$|\/?$/, '/');
}

export const command: Command = {
  name: 'atom-site',
  job: 'publish',
  summary: 'write a static web site of feeds or an archive',
  operands: '--dir DIR [FILE...]',
  description: [
    'Writes a front page, a page for each month and each feed, and a feed with its whole history. Tombstones are applied, and everything is sanitised.',
    'Only files that change are written, each atomically. An input that fails changes nothing, and no file is replaced or removed that atom-site did not write.',
  ],
  flags: [
    DIR_FLAG,
    { name: 'url', value: 'URL', help: "the address at which the folder is published, for the feed's links" },
    ...METADATA_FLAGS.filter(({ name }) => ['title', 'subtitle'].includes(name)),
    { name: 'per-source', help: PER_SOURCE_HELP },
    ...TEMPLATE_FLAGS,
    TIME_ZONE_FLAG,
    ...COMMON_FLAGS.filter(({ name }) => !['output', 'keep-going'].includes(name)),
  ],
  examples: [
    ['A planet with all its history', 'atom-site --dir public --url https://example.org/planet/ archive.atom'],
    ['A site of what some feeds hold now', 'atom-site --dir public --title Planet feeds'],
  ],
  async run(args, messages) {
    const [folder, url] = [args.text('dir'), args.text('url')];
    if (!folder) throw usageError('it needs --dir DIR');
    const { title, subtitle } = args.feedOverrides;
    const options = {
      ...args.templateOptions,
      folder,
      timeZone: args.text('time-zone'),
      title,
      subtitle,
      url: url === undefined ? undefined : siteUrlOf(url),
      perSource: args.has('per-source'),
      now: args.now ?? '',
      base: args.parseOptions.base,
      readsAsWritten: !['base', 'encoding', 'max-record-size'].some((flag) => args.has(flag)),
    };
    await buildSite(options, new Inputs(args.inputs(), args, messages).forUpdate(), messages);
    return EXIT.done;
  },
};
