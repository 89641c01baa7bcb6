// RFC 4180 records, with any separator and any line ending. The parser libraries either cannot tell `""` from an
// empty cell, or take several times as long when asked to.

export interface Separator {
  readonly character: string;
  /** One space follows each separator and is no part of the next cell, as in `a, b`. */
  readonly spaced: boolean;
}

/** Null is an empty cell without quotes. */
export type Cell = string | null;

export interface CsvRecord {
  readonly line: number;
  readonly cells: readonly Cell[];
}

export type Scanned =
  | Readonly<{ kind: "record"; cells: Cell[]; end: number; lines: number }>
  /** The text ends before the record does. */
  | Readonly<{ kind: "incomplete" }>
  /** `cells` are those before the faulty one, which starts at `start`. */
  | Readonly<{ kind: "malformed"; cells: Cell[]; start: number; reason: string }>;

const [tab, lineFeed, carriageReturn, space, quote] = [9, 10, 13, 32, 34];

export function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

export function isBlank(cell: Cell): boolean {
  return cell === null || cell.trim() === "";
}

/** The record that begins at `start`. `last` says that no more text follows. */
export function scanRecord(text: string, start: number, separator: Separator, last: boolean): Scanned {
  const delimiter = separator.character.charCodeAt(0);
  const cells: Cell[] = [];
  let lines = 1;
  for (let from = start; ;) {
    let end = from;
    let code = text.charCodeAt(end);
    if (code === quote) {
      const close = closingQuote(text, from);
      if (close < 0) return last ? malformed(cells, from, "opens a quote that never closes") : { kind: "incomplete" };
      const content = text.slice(from + 1, close);
      code = text.charCodeAt((end = close + 1));
      while (code !== delimiter && (code === space || code === tab)) code = text.charCodeAt(++end);
      if (end < text.length && !endsCell(code, delimiter)) {
        return malformed(cells, from, 'goes on after its closing quote; a quote inside quotes is written ""');
      }
      cells.push(content.replaceAll('""', '"'));
      lines += countLineBreaks(content);
    } else {
      while (end < text.length && !endsCell(code, delimiter)) code = text.charCodeAt(++end);
      cells.push(end === from ? null : text.slice(from, end));
    }

    // One more character tells CR from CRLF, and a separator from one with a space.
    if (end + 1 >= text.length && !last) return { kind: "incomplete" };
    if (code !== delimiter) {
      const crlf = code === carriageReturn && text.charCodeAt(end + 1) === lineFeed;
      return { kind: "record", cells, end: end + (crlf ? 2 : 1), lines };
    }
    from = end + (separator.spaced && text.charCodeAt(end + 1) === space ? 2 : 1);
  }
}

function endsCell(code: number, delimiter: number): boolean {
  return code === delimiter || code === lineFeed || code === carriageReturn;
}

function closingQuote(text: string, open: number): number {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text.charCodeAt(close + 1) === quote) close = text.indexOf('"', close + 2);
  return close;
}

function malformed(cells: Cell[], start: number, reason: string): Scanned {
  return { kind: "malformed", cells, start, reason };
}
