import fc from 'fast-check';
import t from 'tap';
import { instantOf, secondsOf } from '../../../dist/lib/base/dates/dates.js';
import { respelledDate } from '../../../dist/lib/base/dates/spellings.js';
import { holds } from '../../support/arbitraries.js';

t.test('seconds agree with Date for every year', (t) => {
  const dates = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  return holds(
    t,
    fc.property(dates, (date) => secondsOf(date.toISOString()) === Math.floor(date / 1000)),
    2000,
  );
});

t.test('impossible dates are unreadable', async (t) => {
  for (const date of [
    '2026-02-29T00:00:00Z',
    '2100-02-29T00:00:00Z',
    '2026-13-01T00:00:00Z',
    '2026-01-01T24:00:00Z',
    '2026-01-01T00:00:00+24:00',
  ]) {
    t.equal(secondsOf(date), undefined, date);
  }
});

t.test('instants compare to the last digit, across zones', async (t) => {
  t.equal(instantOf('2026-01-01T19:00:00.500-05:00'), instantOf('2026-01-02T00:00:00.5Z'));
  t.equal(instantOf('2026-01-01T00:00:00.000Z'), instantOf('2026-01-01T00:00:00Z'));
  t.ok(instantOf('2026-01-01T00:00:00.0000000001Z') > instantOf('2026-01-01T00:00:00Z'));
  t.ok(instantOf('1969-12-31T23:59:59.9Z') < instantOf('1970-01-01T00:00:00Z'));
});

t.test('other spellings', async (t) => {
  const cases = {
    'Wed, 31 Dec 2025 19:00:00 EST': '2025-12-31T19:00:00-05:00',
    '1 Sept 99 7:05 +0530': '1999-09-01T07:05:00+05:30',
    'Sat, Dec 16 2023 12:02:33 AM': '2023-12-16T00:02:33Z',
    'Tue Mar 3 18:00:00 UTC 2026': '2026-03-03T18:00:00Z',
    'Tue, 03 Mar 2026 18:00:00 GMT+0100 (CET)': '2026-03-03T18:00:00+01:00',
    '2026-03-04 10:20': '2026-03-04T10:20:00Z',
    '2026-03-04t10:20:30.25z': '2026-03-04T10:20:30.25Z',
    '2026-03-04': '2026-03-04T00:00:00Z',
    '20260304T102030Z': '2026-03-04T10:20:30Z',
    'Qua, 23 Dez 2026 06:00:00 -0300': '2026-12-23T06:00:00-03:00',
    'mar., 3 févr. 2026 10:00:00 +0100': '2026-02-03T10:00:00+01:00',
    'mar 3 nov 2026 10:00': '2026-11-03T10:00:00Z',
    'Di, 03 Mrz 2026 10:00:00 MEZ': '2026-03-03T10:00:00+01:00',
    'Mittwoch, 23. Dezember 2026 um 9:00 Uhr': '2026-12-23T09:00:00Z',
    'quarta-feira, 23 de dezembro de 2026': '2026-12-23T00:00:00Z',
    'Ср, 23 декабря 2026 г. 12:00 MSK': '2026-12-23T12:00:00+03:00',
    '23 Ağu 2026': '2026-08-23T00:00:00Z',
    '2026年12月23日 09:00': '2026-12-23T09:00:00Z',
    '23 Dec 2026 04:00:00 ET': '2026-12-23T04:00:00-05:00',
    '23 Jul 2026 04:00:00 ET': '2026-07-23T04:00:00-04:00',
    '2026-07-01 10:00 Europe/Berlin': '2026-07-01T10:00:00+02:00',
    '23 Dec 2026 02:00:00 -0700 MST': '2026-12-23T02:00:00-07:00',
    '23 Dec 2026 02:00 ACDT': '2026-12-23T02:00:00+10:30',
    'December 23, 2026, 9:00 p.m.': '2026-12-23T21:00:00Z',
    '03.04.2026 09:00': '2026-04-03T09:00:00Z',
    '12/23/2026 9:00 AM': '2026-12-23T09:00:00Z',
    'Wed, 23/12/2026 - 09:00': '2026-12-23T09:00:00Z',
    '04/04/2026': '2026-04-04T00:00:00Z',
    1798016400: '2026-12-23T09:00:00Z',
    '5 listopada 2026': undefined,
    '5 jui 2026': undefined,
    '2026-07-01 10:00 Europe/Nowhere': undefined,
    '03-04-2026': undefined,
    '03/04/2026': undefined,
    '2026-03': undefined,
    '30 Feb 2026': undefined,
    'Tue, 03 Mar 2026 18:00:00 IST': undefined,
  };
  for (const [text, date] of Object.entries(cases)) t.equal(respelledDate(text), date, text);
});

t.test('zones by their IANA names', async (t) => {
  const offsets = {
    'America/Argentina/Buenos_Aires': '-03:00',
    'America/Port-au-Prince': '-05:00',
    'Etc/GMT+5': '-05:00',
    'Etc/GMT-14': '+14:00',
  };
  for (const [zone, offset] of Object.entries(offsets))
    t.equal(respelledDate(`Tue, 03 Mar 2026 08:00:00 ${zone}`), `2026-03-03T08:00:00${offset}`);
});
