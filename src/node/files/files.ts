import { closeSync, openSync, readSync } from "node:fs";
import { dirname, isAbsolute, join, normalize, resolve } from "node:path";
import type { Readable } from "node:stream";
import { RqlError } from "../../diagnostics/error.js";
import { limits } from "../../diagnostics/limits.js";
import type { SourceFile } from "../../diagnostics/span.js";
import type { Loader } from "../../parser/loader.js";
import { fileProblem } from "./file-problem.js";
import { decodeText, warnProcess } from "./text.js";

type OnNotice = (message: string) => void;

/** In any encoding these are more characters than a program may have, so the rest need not be read. */
const mostBytes = 4 * limits.sourceSize;

function readStart(path: string): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total < mostBytes;) {
      const chunk = Buffer.allocUnsafe(64 * 1024);
      const size = readSync(descriptor, chunk);
      if (size === 0) break;
      chunks.push(chunk.subarray(0, size));
      total += size;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

function sourceOf(path: string, bytes: Buffer, onNotice: OnNotice = warnProcess): SourceFile {
  // A file that was cut short may end within a character. It is decoded only so that the parser refuses its size.
  if (bytes.length >= mostBytes) return { path, text: bytes.toString() };
  return { path, text: decodeText(bytes, (guess) => onNotice(`${path}: ${guess}`)) };
}

/** Throws a usage error where the file cannot be read. */
export function readSource(path: string, onNotice?: OnNotice): SourceFile {
  try {
    return sourceOf(path, readStart(path), onNotice);
  } catch (error) {
    throw new RqlError("usage", `cannot read ${path}: ${fileProblem(error)}`);
  }
}

export async function readStandardInput(input: Readable, onNotice?: OnNotice): Promise<SourceFile> {
  try {
    const chunks: Buffer[] = [];
    let total = 0;
    for await (const chunk of input as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((total += chunk.length) >= mostBytes) break;
    }
    return sourceOf("<stdin>", Buffer.concat(chunks), onNotice);
  } catch (error) {
    throw new RqlError("usage", `cannot read standard input: ${fileProblem(error)}`);
  }
}

export function importedPath(path: string, importer: SourceFile): string {
  return isAbsolute(path) ? normalize(path) : join(dirname(importer.path), path);
}

function readImport(path: string, importer: SourceFile): ReturnType<Loader> {
  const resolved = importedPath(path, importer);
  try {
    return sourceOf(resolved, readStart(resolved));
  } catch (error) {
    return { error: fileProblem(error) };
  }
}

/** Reads an import from beside the file that names it. */
export const fileLoader: Loader = Object.assign(readImport, { canonicalPath: resolve });
