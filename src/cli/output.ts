import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { renderDiagnostic } from "../diagnostics/render.js";
import type { CommandHost, OutputStream } from "./host.js";
import { escapeCell, escapeControlsInLines, palette, usesColour } from "./terminal.js";

const closedPipe = ["EPIPE", "ECONNRESET", "ERR_STREAM_DESTROYED"];

type WriteError = NodeJS.ErrnoException | null | undefined;

function write(stream: OutputStream, text: string, signal?: AbortSignal): Promise<WriteError> {
  // The callback gets the error too. Without a listener it would also be thrown.
  if (stream.listenerCount("error") === 0) stream.on("error", () => undefined);
  return new Promise((resolve, reject) => {
    // A reader that has stalled must not hold up Ctrl-C or a timeout.
    const stop = (): void => {
      const reason: unknown = signal?.reason;
      const message = `the run was stopped by ${String(reason)}, and its output is not complete`;
      reject(reason instanceof Error ? reason : new RqlError("stopped", message));
    };
    if (signal?.aborted) return stop();
    signal?.addEventListener("abort", stop);
    stream.write(text, (error) => {
      signal?.removeEventListener("abort", stop);
      resolve(error);
    });
  });
}

export function renderAll(diagnostics: readonly Diagnostic[], colour: boolean): string {
  return diagnostics.map((diagnostic) => `${renderDiagnostic(diagnostic, { colour }).trimEnd()}\n\n`).join("");
}

/** A command's two streams: results go to standard output, and all else to standard error. */
export class Output {
  readonly #host: CommandHost;
  readonly #pending = new Map<OutputStream, Promise<unknown>>();

  constructor(host: CommandHost) {
    this.#host = host;
  }

  /** Waits until the reader has taken the text. False once the reader has gone, as `head` does. */
  async result(text: string, signal?: AbortSignal): Promise<boolean> {
    const error = text === "" ? null : await write(this.#host.stdout, text, signal);
    if (!error) return true;
    if (closedPipe.includes(error.code ?? "")) return false;
    throw new RqlError("stopped", `cannot write the output: ${error.message}`);
  }

  /** A result that is all there at once, such as a statement. */
  async text(text: string): Promise<void> {
    const lines = text === "" || text.endsWith("\n") ? text : `${text}\n`;
    const shown = this.#host.stdout.isTTY ? escapeControlsInLines(lines) : lines;
    await this.result(shown);
    if (shown !== lines) this.note("control characters are shown escaped; redirect the output for the exact text");
  }

  message(text: string): void {
    this.#send(this.#host.stderr, text);
  }

  note(text: string): void {
    this.message(`note: ${escapeCell(text)}\n`);
  }

  help(text: string): void {
    this.#send(this.#host.stdout, text);
  }

  diagnostics(diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.length > 0) this.message(renderAll(diagnostics, this.#colour()).slice(0, -1));
  }

  error(message: string): void {
    const { bold, red } = palette(this.#colour());
    this.message(`${bold(red("error"))}: ${escapeControlsInLines(message.trimEnd())}\n`);
  }

  /** Waits for the messages, which an exit would cut short. */
  async flush(): Promise<void> {
    await Promise.all(this.#pending.values());
  }

  #send(stream: OutputStream, text: string): void {
    this.#pending.set(stream, write(stream, text));
  }

  #colour(): boolean {
    return usesColour(this.#host.stderr, this.#host.env);
  }
}

export interface CommandContext {
  readonly host: CommandHost;
  readonly output: Output;
}
