import type { Context, FilterImplOptions, Liquid } from 'liquidjs';
import { escapeHtmlAttribute } from '../../base/html/escape.js';
import { htmlToText } from '../../base/html/text.js';
import { loadLiquid } from '../../base/lazy.cjs';
import { once } from '../../base/once.js';
import { getOwn, setOwn } from '../../model/shapes.js';

// Every output is escaped. But templates that people bring from Jekyll escape values themselves, then cut and join them,
// and none of that may end in a second escaping. So a value that has met HTML goes on in two forms: as Liquid would have
// it, for `raw`, and as the text that it stands for, which is escaped once when it is written.

/** Stands for `<br />` in the text. Records reach templates with no control characters. */
const BREAK = '\x01';

const stringOf = (value: unknown): string => (Array.isArray(value) ? value.join('') : String(value ?? ''));

/** For the filters that write or read HTML: what each does to the text. */
const ON_TEXT: Record<string, (text: string) => string> = {
  escape: (text) => text,
  escape_once: (text) => text,
  xml_escape: (text) => text,
  newline_to_br: (text) => text.replace(/\r?\n/g, `${BREAK}\n`),
  strip_html: (text) => htmlToText(text.replaceAll(BREAK, '')),
};

type Handler = (this: unknown, ...values: unknown[]) => unknown;

/** Gives the function that writes a value. */
export function escapeOnce(liquid: Liquid): (value: unknown) => string {
  const { Drop, CaptureTag, toValue, toValueSync, filters } = loadLiquid();

  class TwoForms extends Drop {
    constructor(
      readonly html: string,
      private readonly textOf: () => string,
      /** It is a captured piece of the template, whose own values have been escaped. */
      readonly isMarkup = false,
    ) {
      super();
    }

    override valueOf(): string {
      return this.html;
    }

    get text(): string {
      return this.textOf();
    }

    get size(): number {
      return this.text.length;
    }
  }

  const hasTwoForms = (value: unknown): boolean =>
    value instanceof TwoForms || (Array.isArray(value) && value[0] instanceof TwoForms);
  const formOf = (value: unknown, form: 'html' | 'text'): unknown =>
    value instanceof TwoForms ? value[form] : Array.isArray(value) ? value.map((item) => formOf(item, form)) : value;

  function joined(html: unknown, text: unknown): unknown {
    if (typeof html === 'string' && typeof text === 'string') return new TwoForms(html, () => text);
    const areAlike = Array.isArray(html) && Array.isArray(text) && html.length === text.length;
    return areAlike ? html.map((item, index) => joined(item, text[index])) : html;
  }

  for (const [name, filter] of Object.entries<FilterImplOptions>(filters)) {
    if (typeof filter !== 'function') continue;
    const onText = getOwn(ON_TEXT, name);
    liquid.registerFilter(name, function (this: unknown, ...values: unknown[]): unknown {
      const handler = filter as Handler;
      if (!onText && !values.some(hasTwoForms)) return handler.apply(this, values);
      const applied = (form: 'html' | 'text'): unknown =>
        toValueSync(
          handler.apply(
            this,
            values.map((value) => formOf(value, form)),
          ),
        );
      return joined(applied('html'), onText ? onText(stringOf(toValue(formOf(values[0], 'text')))) : applied('text'));
    });
  }

  liquid.registerTag(
    'capture',
    class extends CaptureTag {
      override *render(context: Context): Generator<unknown, void, string> {
        const html: string = yield liquid.renderer.renderTemplates(this.templates, context);
        setOwn(
          context.bottom() as Record<string, unknown>,
          this.variable,
          new TwoForms(
            html,
            once(() => htmlToText(html)),
            true,
          ),
        );
      }
    },
  );

  return (value) => {
    if (value instanceof TwoForms && value.isMarkup) return value.html;
    return escapeHtmlAttribute(stringOf(toValue(formOf(value, 'text')))).replaceAll(BREAK, '<br />');
  };
}
