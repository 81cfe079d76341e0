// Start-up is most of the cost of a usual feed, so these load only in the runs that use them. The file is CommonJS because
// a plain require() is both synchronous and something that bundlers can follow.

export const loadCrypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto');
export const loadZlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');
export const loadV8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');
export const loadOs = (): typeof import('node:os') => process.getBuiltinModule('node:os');

export const loadIconv = (): typeof import('iconv-lite') => require('iconv-lite');
export const loadJsonPath = (): typeof import('jsonpath-plus') => require('jsonpath-plus');
export const loadJsep = (): typeof import('jsep') => require('jsep');
export const loadJsepRegex = (): import('jsep').IPlugin => require('@jsep-plugin/regex');
export const loadHtmlParser = (): typeof import('htmlparser2') => require('htmlparser2');
export const loadEntities = (): typeof import('entities/decode') => require('entities/decode');
export const loadParse5 = (): typeof import('parse5') => require('parse5');
export const loadSanitizer = (): typeof import('hast-util-sanitize') => require('hast-util-sanitize');
export const loadHtmlToText = (): typeof import('html-to-text') => require('html-to-text');
export const loadLiquid = (): typeof import('liquidjs') => require('liquidjs');
export const loadCsv = (): typeof import('csv-stringify/sync') => require('csv-stringify/sync');
export const loadStringWidth = (): typeof import('string-width') => require('string-width');
export const loadMimeHeaders = (): typeof import('nodemailer/lib/mime-funcs') => require('nodemailer/lib/mime-funcs');
export const loadQuotedPrintable = (): typeof import('nodemailer/lib/qp') => require('nodemailer/lib/qp');
export const loadAddressParser = (): typeof import('nodemailer/lib/addressparser').default =>
  require('nodemailer/lib/addressparser');

// The build writes these two into dist/, which is two folders above the compiled file.
export const loadMonthNames = (): [name: string, month: number][] => require('../../months.json');
export const loadTemplates = (): Record<string, string> => require('../../templates.json');
