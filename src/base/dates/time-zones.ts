import { isTimeZone, offsetAt } from './zones.js';

// RFC 822 section 5, and the other abbreviations that have one meaning only: not IST, BST or AST.
const ZONE_HOURS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ hst: -10, hdt: -9, akst: -9, akdt: -8, adt: -3, nst: -3.5, ndt: -2.5 },
    ...{ brt: -3, brst: -2, art: -3, uyt: -3, clt: -4, clst: -3, bot: -4, pet: -5, cot: -5 },
    ...{ wet: 0, west: 1, wez: 0, wesz: 1, cet: 1, cest: 2, cedt: 2, met: 1, mest: 2, mez: 1, mesz: 2 },
    ...{ eet: 2, eest: 3, oez: 2, oesz: 3, msk: 3, msd: 4, trt: 3, idt: 3, irst: 3.5, wat: 1, cat: 2, sast: 2, eat: 3 },
    ...{ pkt: 5, npt: 5.75, ict: 7, wib: 7, wita: 8, wit: 9, hkt: 8, sgt: 8, myt: 8, pht: 8, jst: 9, kst: 9 },
    ...{ awst: 8, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);

/** These do not say whether it is summer, so the date must. */
const REGIONS = new Map(
  Object.entries({ et: 'America/New_York', ct: 'America/Chicago', mt: 'America/Denver', pt: 'America/Los_Angeles' }),
);

/** Minutes east of UTC of a lower-case abbreviation or IANA name. `clock` is the local time, in seconds as if UTC. */
export function zoneMinutes(name: string, clock: number): number | undefined {
  const hours = ZONE_HOURS.get(name);
  if (hours !== undefined) return hours * 60;
  const region = /[/\d]/.test(name) ? name : REGIONS.get(name);
  if (region === undefined || !isTimeZone(region)) return undefined;
  return offsetAt(clock - offsetAt(clock, region) * 60, region);
}
