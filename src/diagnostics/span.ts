/** A file of a program. */
export interface SourceFile {
  /** Its name in diagnostics. */
  readonly path: string;
  /** Decoded text, without a byte-order mark. */
  readonly text: string;
}

/** UTF-16 offsets into the file's text; `end` is exclusive. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** From the start of one span to the end of another in the same file. */
export function through(first: Span, last: Span): Span {
  return { file: first.file, start: first.start, end: last.end };
}

export function textOf({ file, start, end }: Span): string {
  return file.text.slice(start, end);
}
