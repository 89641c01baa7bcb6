import type { SourceFile } from "./span.js";

const lineStartsByFile = new WeakMap<SourceFile, readonly number[]>();

/** The offset at which each line starts. A line ends in LF, CRLF or CR. */
function lineStarts(file: SourceFile): readonly number[] {
  let starts = lineStartsByFile.get(file);
  if (!starts) {
    starts = [0, ...Array.from(file.text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
    lineStartsByFile.set(file, starts);
  }
  return starts;
}

export interface Line {
  /** From 1. */
  readonly number: number;
  readonly start: number;
  /** Before the line break. */
  readonly end: number;
}

export function lineAt(file: SourceFile, offset: number): Line {
  const starts = lineStarts(file);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  const next = starts[low + 1];
  const end = next === undefined ? file.text.length : next - (file.text.startsWith("\r\n", next - 2) ? 2 : 1);
  return { number: low + 1, start: starts[low] ?? 0, end };
}
