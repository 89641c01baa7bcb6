// Finds the header row, and with it the separator: the declared columns say what to look for.
import { RqlError } from "../../diagnostics/error.js";
import type { Column } from "../../language/types.js";
import { problemAt, quoted } from "./problems.js";
import { isBlank, scanRecord, type Cell, type Separator } from "./records.js";

export interface Layout {
  readonly separator: Separator;
  readonly header: readonly string[];
  /** For each declared column, its place in the header. */
  readonly places: readonly number[];
  readonly headerLine: number;
  /** Where the rows begin. */
  readonly body: Readonly<{ offset: number; line: number }>;
}

const separators = [",", ";", "\t", "|"];
const mostLinesAboveHeader = 100;

export function looseName(name: string): string {
  return name
    .replace(/[\u200b\ufeff]/g, "")
    .trim()
    .replace(/\s+/g, " ")
    .normalize()
    .toLowerCase();
}

/** For each column, the header's cells that name it. A cell that spells one column exactly names no other. */
export function namingCells(header: readonly string[], columns: readonly Column[]): number[][] {
  const loose = header.map(looseName);
  const labels = new Set(columns.map(({ label }) => label));
  return columns.map(({ label }) => {
    const wanted = looseName(label);
    const alike = [...header.keys()].filter((place) => loose[place] === wanted);
    const exact = alike.filter((place) => header[place] === label);
    if (exact.length > 0) return exact;
    const trimmed = alike.filter((place) => header[place]?.trim() === label);
    return trimmed.length > 0 ? trimmed : alike.filter((place) => !labels.has(header[place]?.trim() ?? ""));
  });
}

interface Candidate {
  readonly line: number;
  readonly start: number;
  readonly separator: Separator;
  readonly header: readonly string[];
  readonly naming: readonly (readonly number[])[];
  /** How many columns it names. */
  readonly named: number;
  readonly body: Layout["body"];
}

/** Each of the first lines, read with each separator. Lines are tried one by one, as a title may have stray quotes. */
function* candidates(head: string, last: boolean, columns: readonly Column[]): Generator<Candidate[]> {
  const declared = /^"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n)/i.exec(head);
  const characters = declared?.[1] ? [declared[1]] : separators;
  const lineBreak = /\r\n?|\n/g;
  let start = declared?.[0].length ?? 0;
  for (let line = declared ? 2 : 1; line <= mostLinesAboveHeader + 1 && start < head.length; line++) {
    yield characters.flatMap((character): Candidate[] => {
      const separator = { character, spaced: true };
      const scanned = scanRecord(head, start, separator, last);
      if (scanned.kind !== "record" || scanned.cells.every(isBlank)) return [];
      const tight = scanRecord(head, start, { character, spaced: false }, last);
      const body = { offset: scanned.end, line: line + scanned.lines };
      // A label may itself begin with a space.
      return (tight.kind === "record" ? [tight.cells, scanned.cells] : [scanned.cells]).map((cells) => {
        const header = cells.map((cell: Cell) => cell ?? "");
        const naming = namingCells(header, columns);
        const named = naming.filter((places) => places.length > 0).length;
        return { line, start, separator, header, naming, named, body };
      });
    });
    lineBreak.lastIndex = start;
    start = lineBreak.test(head) ? lineBreak.lastIndex : head.length;
  }
}

/** `head` is the start of the file's text, or with `last` all of it. */
export function findLayout(path: string, head: string, last: boolean, columns: readonly Column[]): Layout {
  let nearest: Candidate | undefined;
  for (const readings of candidates(head, last, columns)) {
    const found = readings.find(({ named }) => named === columns.length);
    if (found && !(nearest && isFaultyHeaderOver(nearest, found))) return layoutOf(path, head, last, found, columns);
    if (found) break;
    for (const reading of readings) if (!nearest || isNearer(reading, nearest)) nearest = reading;
  }
  if (!nearest) {
    const labels = columns.map(({ label }) => label).join(",");
    throw new RqlError("usage", `${path} has no header row; its first line should be ${quoted(labels)}`);
  }
  const missing = columns.filter((_, index) => nearest.naming[index]?.length === 0).map(({ label }) => quoted(label));
  const shown = nearest.header.slice(0, 20).map(quoted).join(", ") + (nearest.header.length > 20 ? ", …" : "");
  throw problemAt(path, nearest.line, `the header has no column ${missing.join(" or ")}; it has ${shown}`);
}

function isNearer(a: Candidate, b: Candidate): boolean {
  return a.named === b.named ? a.header.length > b.header.length : a.named > b.named;
}

/** A full row that names some columns is a header with a mistake, and what looks like one further down is data. */
function isFaultyHeaderOver(above: Candidate, below: Candidate): boolean {
  return above.named > 0 && above.header.length === below.header.length && !above.header.some(isBlank);
}

function layoutOf(path: string, head: string, last: boolean, found: Candidate, columns: readonly Column[]): Layout {
  const places = found.naming.flat();
  const unclear = found.naming.findIndex(
    (own) => own.length > 1 || places.filter((place) => place === own[0]).length > 1,
  );
  if (unclear >= 0) {
    const label = quoted(columns[unclear]?.label ?? "");
    throw problemAt(path, found.line, `the header must name the column ${label} exactly once`);
  }
  const separator = { ...found.separator, spaced: isSpacedThroughout(head, last, found) };
  return { separator, header: found.header, places, headerLine: found.line, body: found.body };
}

/** Spaces in a String count, so they belong to the separator only if every separator in sight has one. */
function isSpacedThroughout(head: string, last: boolean, { start, separator, header }: Candidate): boolean {
  if (header.length === 1) return false;
  const outsideQuotes = head.slice(start, last ? undefined : -1).replace(/"[^"]*(?:"|$)/g, '"');
  const followers = outsideQuotes.split(separator.character).slice(1);
  // An empty or a quoted cell shows nothing either way.
  return followers[0]?.startsWith(" ") === true && followers.every((text) => /^(?:[ "\r\n]|$)/.test(text));
}
