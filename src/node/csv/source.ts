// A data file as a stream of text, in an encoding that all of its bytes agree with.
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { RqlError } from "../../diagnostics/error.js";
import { known } from "../../diagnostics/unreachable.js";
import type { ScalarType, Value } from "../../language/types.js";
import { misreadAt } from "../files/code-page.js";
import { createDecoder, evidentEncoding, latin1, textNear, warnProcess, type Encoding } from "../files/text.js";
import { problemAt, quoted, reading } from "./problems.js";
import { countLineBreaks } from "./records.js";

export interface ReadOptions {
  /** Stops the reading, which then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told of a reading that the file itself cannot prove, such as its code page. By default the process warns. */
  readonly onNotice?: (message: string) => void;
  /** Throws an RqlError for a value that the engine cannot hold. The reader adds the cell's place to its message. */
  readonly verify?: (value: Value, type: ScalarType) => unknown;
}

export interface Source {
  readonly path: string;
  readonly encoding: Encoding;
  readonly options: ReadOptions;
}

const chunkSize = 64 * 1024;

/** Each chunk but the last ends between two UTF-8 characters, and is overwritten by the next. */
export async function* readChunks(path: string, { signal }: ReadOptions): AsyncGenerator<Uint8Array> {
  if (!reading(path, () => statSync(path)).isFile()) throw new RqlError("usage", `cannot read ${path}: not a file`);
  const descriptor = reading(path, () => openSync(path, "r"));
  try {
    const buffer = Buffer.allocUnsafe(chunkSize);
    for (let position = 0; ;) {
      signal?.throwIfAborted();
      const size = reading(path, () => readSync(descriptor, buffer, 0, chunkSize, position));
      if (size === 0) return;
      const end = size < chunkSize ? size : startOfLastCharacter(buffer);
      yield buffer.subarray(0, end);
      position += end;
      if (size === chunkSize) await new Promise(setImmediate); // Lets timers and signals in.
    }
  } finally {
    closeSync(descriptor);
  }
}

function startOfLastCharacter(bytes: Uint8Array): number {
  let start = bytes.length - 1;
  while (start > bytes.length - 4 && ((bytes[start] ?? 0) & 0xc0) === 0x80) start--;
  return start;
}

const saveAsUtf8 = "save the file as CSV in UTF-8";

const foreignFormats: readonly (readonly [start: string, name: string])[] = [
  ["PK\x03\x04", "a workbook or a ZIP archive"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook"],
  ["\x1f\x8b", "compressed with gzip"],
  ["\xff\xfe\0\0", "in UTF-32"],
  ["\0\0\xfe\xff", "in UTF-32"],
];

export async function openSource(path: string, options: ReadOptions): Promise<Source> {
  let first = true;
  for await (const bytes of readChunks(path, options)) {
    if (first) {
      const format = foreignFormats.find(([start]) => latin1(bytes.subarray(0, 4)).startsWith(start));
      if (format) throw problemAt(path, 1, `the file is ${format[1]}; ${saveAsUtf8}`);
      const encoding = evidentEncoding(bytes);
      if (encoding) return { path, encoding, options };
      first = false;
    }
    if (!isUtf8(bytes)) return windows1252Source(path, options);
  }
  return { path, encoding: "utf-8", options };
}

async function windows1252Source(path: string, options: ReadOptions): Promise<Source> {
  const source: Source = { path, encoding: "windows-1252", options };
  const misread = await search(source, misreadAt);
  if (misread) {
    const found = `the file is neither UTF-8 nor Windows-1252 throughout (near ${quoted(misread.text)})`;
    throw problemAt(path, misread.line, `${found}; ${saveAsUtf8}`);
  }
  const { line, text } = known(await search(source, (chunk) => chunk.search(/[^\0-\x7f]/)));
  const { onNotice = warnProcess } = options;
  onNotice(`${path}, line ${line}: read as Windows-1252, which gives ${quoted(text)}; if that is wrong, ${saveAsUtf8}`);
  return source;
}

/** The first place that `find` gives in any chunk of the file: its line, and the cell around it. */
async function search(
  source: Source,
  find: (chunk: string) => number,
): Promise<{ line: number; text: string } | undefined> {
  let line = 1;
  let previous = "";
  for await (const text of readText(source, false)) {
    const index = find(text);
    const before = index < 0 ? text : text.slice(0, index);
    line += countLineBreaks(before) - (previous.endsWith("\r") && before.startsWith("\n") ? 1 : 0);
    if (index >= 0) return { line, text: textNear(text, index) };
    previous = text;
  }
  return undefined;
}

export async function* readText(source: Source, fatal = true): AsyncGenerator<string> {
  const decode = createDecoder(source.encoding, fatal);
  try {
    for await (const bytes of readChunks(source.path, source.options)) yield decode(bytes, false);
    yield decode(new Uint8Array(), true);
  } catch (error) {
    if ((error as NodeJS.ErrnoException | null)?.code !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw error;
    const { line, text } = (await search(source, (chunk) => chunk.indexOf("\ufffd"))) ?? { line: 1, text: "" };
    throw problemAt(source.path, line, `${quoted(text)} is not valid ${source.encoding.toUpperCase()}; ${saveAsUtf8}`);
  }
}
