import { hasOnly, provided, type Steps } from "./text.js";

const sixty = "[0-5][0-9]";

/** What may follow the hours of a zone's offset. */
const offsetEndings = ["", "_", ":_", "__", "_:_", ":__", ":_:_"].map((shape) => shape.replaceAll("_", sixty));

/**
 * `parseTimestamp`: the time in UTC without its `Z`, or null. SQLite's functions accept days and hours that do not exist
 * and cut a fraction to milliseconds, so they only get the time to the minute, and must give it back unchanged.
 */
export function timestampFrom(steps: Steps, text: string): string {
  steps.add({
    start: `iif(length(${text}) = 10, ${text} || 'T00:00', substr(${text}, 1, 16))`,
    ending: `ltrim(substr(${text}, 17), ':.,0123456789')`,
  });
  steps.add({
    minute: "upper(replace(start, ' ', 'T'))",
    second: `substr(${text}, 17, max(length(${text}) - 16 - length(ending), 0))`,
    zone: "upper(substr(ending, 1 + (ending GLOB ' *')))",
  });
  const hasFraction = `second GLOB ':${sixty}[.,][0-9]*' AND ${hasOnly("0-9", "substr(second, 5)")}`;
  const isValid = [
    "minute >= '0001' AND strftime('%Y-%m-%dT%H:%M', minute, '+0 days') = minute",
    `(second = '' OR second GLOB ':${sixty}' OR ${hasFraction} AND ${hasOnly("0", "substr(second, 11)")})`,
  ];
  const isOffset = offsetEndings.map((ending) => `zone GLOB '[-+][0-2][0-9]${ending}'`).join(" OR ");
  const field = (start: number): string => `substr(replace(zone, ':', ''), ${start}, 2)`;
  steps.add({
    local: provided(isValid, "minute || substr(second || ':00', 1, 3)"),
    shift: `CASE WHEN zone IN ('', 'Z', '+00:00', 'UTC') THEN 0
      WHEN (${isOffset}) AND ${field(2)} < '24' THEN ${field(2)} * 3600 + ${field(4)} * 60 + ${field(6)} END`,
  });
  const moved = "strftime('%Y-%m-%dT%H:%M:%S', local, iif(zone GLOB '-*', '+', '-') || shift || ' seconds')";
  steps.add({ utc: `iif(shift = 0, local, ${moved})` });
  steps.add({ moment: provided(["utc >= '0001'"], "utc || rtrim('.' || substr(second, 5), '.0')") });
  return "moment";
}
