// Checks a document as the editor has it, and converts spans to the editor's ranges.
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Position, Range } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { lineAt } from "../diagnostics/lines.js";
import type { SourceFile, Span } from "../diagnostics/span.js";
import { storages } from "../engines/storages.js";
import type { Loader } from "../parser/loader.js";
import { pathInStdlib, stdlibFile } from "../stdlib/files.js";
import { stdlibFolder } from "../stdlib/folder.js";
import { analyse, type Analysis } from "../typecheck/check.js";
import type { Observer } from "../typecheck/context.js";
import { allProperties } from "../typecheck/enforce.js";
import type { TypedProgram } from "../typecheck/ir.js";
import type { Denotation } from "../typecheck/denotation.js";
import type { Policy } from "../typecheck/properties/judge.js";

export interface DocumentSettings extends Policy {
  /** The warnings and refusals of the project's dialect, for a program without errors. */
  dialectDiagnostics?(program: TypedProgram): readonly Diagnostic[];
}

/** The server's only way to the disk. */
export interface ServerHost {
  readonly load: Loader;
  /** Throws RqlError where the project's settings cannot be read. */
  settingsFor(path: string): DocumentSettings;
}

export interface CheckedDocument extends Analysis {
  readonly file: SourceFile;
  readonly settings: DocumentSettings;
  readonly settingsProblem: string | undefined;
  /** The meaning of the term with exactly this span. Inside a function, that is its meaning in the last call. */
  denotationAt(span: Span): Denotation | undefined;
}

/** A document that was never saved has only its URI for a path. */
export function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return uri;
  }
}

function positionAt(file: SourceFile, offset: number): Position {
  const line = lineAt(file, offset);
  return { line: line.number - 1, character: offset - line.start };
}

export function editorRangeOf({ file, start, end }: Span): Range {
  return { start: positionAt(file, start), end: positionAt(file, end) };
}

export class Workspace {
  readonly #stdlib = stdlibFolder();

  constructor(
    private readonly host: ServerHost,
    private readonly documents: () => readonly TextDocument[],
  ) {}

  sourceOf(document: TextDocument): SourceFile {
    // A space in place of a byte-order mark keeps the editor's offsets.
    const [path, text] = [pathOf(document.uri), document.getText().replace(/^\ufeff/, " ")];
    return stdlibFile(relative(this.#stdlib, path).replaceAll(sep, "/"), text) ?? { path, text };
  }

  locationOf(span: Span): Location {
    const path = this.#pathOnDisk(span.file);
    return { uri: this.#opened(path)?.uri ?? pathToFileURL(path).href, range: editorRangeOf(span) };
  }

  check(file: SourceFile, observer: Observer = {}): CheckedDocument {
    let settings: DocumentSettings = { enforce: allProperties, strict: false };
    let settingsProblem: string | undefined;
    try {
      settings = this.host.settingsFor(this.#pathOnDisk(file));
    } catch (error) {
      if (!(error instanceof RqlError)) throw error;
      settingsProblem = error.message;
    }
    const denotations = new Map<string, Denotation>();
    const keyOf = (span: Span): string => `${span.start}:${span.end}:${span.file.path}`;
    const denotation = (span: Span, found: Denotation): void => {
      if (found.kind !== "unknown") denotations.set(keyOf(span), found);
    };
    const analysis = analyse(file, { ...settings, load: this.#load, engines: storages }, { ...observer, denotation });
    return { ...analysis, file, settings, settingsProblem, denotationAt: (span) => denotations.get(keyOf(span)) };
  }

  #pathOnDisk(file: SourceFile): string {
    const inStdlib = pathInStdlib(file);
    return inStdlib === undefined ? file.path : join(this.#stdlib, inStdlib);
  }

  #opened(path: string): TextDocument | undefined {
    return this.documents().find(({ uri }) => pathOf(uri) === path);
  }

  /** An import sees the edits that are not saved yet. */
  readonly #load: Loader = Object.assign(
    (path: string, importer: SourceFile) => {
      const document = this.#opened(resolve(dirname(importer.path), path));
      return document ? this.sourceOf(document) : this.host.load(path, importer);
    },
    { canonicalPath: resolve },
  );
}
