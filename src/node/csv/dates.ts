// Dates and times in the spellings of spreadsheets, database clients and people.
import { parseValue } from "../../language/parse.js";
import type { AtomType, Value } from "../../language/types.js";
import { Refusal } from "./problems.js";
import type { Convention, Spelled } from "./spelling.js";

const months = "january february march april may june july august september october november december".split(" ");

const weekday = String.raw`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`;
const day = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const monthName = String.raw`(?<month>[a-z]{3,9})\.?`;
const year = String.raw`(?<year>\d{4}|\d\d)`;
const time = String.raw`(?:(?:t|,? (?:at )?)(?<time>\d\d?(?::.*| ?[ap]\.?m.*)))?`;

const forms: readonly RegExp[] = [
  String.raw`(?<year>\d{4})(?<mark>[-/.]) ?(?<month>\d\d?|[a-z]{3,9})\k<mark> ?(?<day>\d\d?)\.?`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
  /(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]/.source,
  String.raw`(?<first>\d\d?)(?<mark>[-/.]) ?(?<second>\d\d?)\k<mark> ?${year}`,
  String.raw`${day}(?: of |[-/ ])?${monthName},?[-/ ]?${year}`,
  String.raw`${monthName}[-/ ]${day},?[-/ ]${year}`,
].map((date) => new RegExp(`^${weekday}${date}${time}$`));

const clock =
  /^(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)? ?(?:(?<half>[ap])\.?m\.?)? ?(?:z|utc|gmt)? ?(?:(?<sign>[+-])(?<hours>\d\d?):?(?<minutes>\d\d)?)?$/;

function twoDigits(part: string | number): string {
  return String(part).padStart(2, "0");
}

/** The time of day in ISO 8601. Without a zone it is UTC. */
function isoTime(text: string): string | undefined {
  const parts = clock.exec(text)?.groups;
  if (!parts) return undefined;
  const { minute = "00", second = "00", fraction = "", half, sign, hours = "", minutes = "00" } = parts;
  const written = Number(parts["hour"]);
  if (half && (written < 1 || written > 12)) return undefined;
  const hour = half ? (written % 12) + (half === "p" ? 12 : 0) : written;
  const digits = fraction.replace(/0+$/, "");
  const zone = sign ? `${sign}${twoDigits(hours)}:${minutes}` : "Z";
  return `${twoDigits(hour)}:${minute}:${second}${digits && `.${digits}`}${zone}`;
}

function monthNumber(text: string): number {
  return /^\d/.test(text) ? Number(text) : months.findIndex((name) => name.startsWith(text)) + 1;
}

export function spellDate(text: string, type: AtomType): Spelled {
  const standard = parseValue(text, type);
  if (standard !== undefined) return standard;

  const example = type.base === "Date" ? "2026-01-31" : "2026-01-31T12:00:00Z";
  const wrong = new Refusal(`is not a ${type.base}, such as ${example}`);
  const tidy = text.toLowerCase().replace(/\s+/g, " ");
  const parts = forms.find((form) => form.test(tidy))?.exec(tidy)?.groups;
  const timeOfDay = isoTime(parts?.["time"] ?? "0:00");
  if (!parts || timeOfDay === undefined) return wrong;
  const { year = "", month = "", day = "", first, second = "" } = parts;
  if (year.length < 4) return new Refusal(`is ambiguous, as its year has two digits; write it like ${example}`);
  if (type.base === "Date" && !/^00:00:00[Z+-]/.test(timeOfDay)) {
    return new Refusal("is not a Date, as it has a time of day; declare the column as Timestamp");
  }
  if (/\.\d{7}/.test(timeOfDay)) return new Refusal("is finer than the microsecond that a Timestamp holds");

  const valueOf = (month: string, day: string): Value | undefined => {
    const date = `${year}-${twoDigits(monthNumber(month))}-${twoDigits(day)}`;
    return parseValue(type.base === "Date" ? date : `${date}T${timeOfDay}`, type);
  };
  if (first === undefined) return valueOf(month, day) ?? wrong;
  const [dayFirst, monthFirst] = [valueOf(second, first), valueOf(first, second)];
  if (dayFirst === monthFirst) return dayFirst ?? wrong;
  const readings = new Map<Convention, Value>();
  if (dayFirst !== undefined) readings.set("day first", dayFirst);
  if (monthFirst !== undefined) readings.set("month first", monthFirst);
  return readings;
}
