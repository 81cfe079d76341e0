import { createRequire } from 'node:module';

/** Makes a value when it is first asked for. */
export function once<Value>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

// Start-up is most of the cost of a usual feed, so these load only in the runs that use them.
const lazy = <Module>(name: string): (() => Module) => once(() => createRequire(import.meta.url)(name) as Module);

export const loadIconv = lazy<typeof import('iconv-lite')>('iconv-lite');
export const loadJsonPath = lazy<typeof import('jsonpath-plus')>('jsonpath-plus');
export const loadCrypto = lazy<typeof import('node:crypto')>('node:crypto');
export const loadZlib = lazy<typeof import('node:zlib')>('node:zlib');
export const loadTty = lazy<typeof import('node:tty')>('node:tty');
export const loadYargs = lazy<(argv: string[]) => import('yargs').Argv>('yargs');
export const loadHtmlParser = lazy<typeof import('htmlparser2')>('htmlparser2');
export const loadEntities = lazy<typeof import('entities/decode')>('entities/decode');
export const loadChildProcess = lazy<typeof import('node:child_process')>('node:child_process');
export const loadParse5 = lazy<typeof import('parse5')>('parse5');
export const loadSanitizer = lazy<typeof import('hast-util-sanitize')>('hast-util-sanitize');
export const loadHtmlToText = lazy<typeof import('html-to-text')>('html-to-text');
export const loadLiquid = lazy<typeof import('liquidjs')>('liquidjs');
export const loadStringWidth = lazy<typeof import('string-width')>('string-width');
export const loadMimeHeaders = lazy<typeof import('nodemailer/lib/mime-funcs')>('nodemailer/lib/mime-funcs');
export const loadQuotedPrintable = lazy<typeof import('nodemailer/lib/qp')>('nodemailer/lib/qp');
export const loadAddressParser =
  lazy<typeof import('nodemailer/lib/addressparser').default>('nodemailer/lib/addressparser');
export const loadUndici = lazy<typeof import('undici')>('undici');
export const loadV8 = lazy<typeof import('node:v8')>('node:v8');
export const loadOs = lazy<typeof import('node:os')>('node:os');
