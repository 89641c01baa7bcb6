import type { Progress } from "../runtime/options.js";
import type { CommandContext } from "./output.js";
import { tally, escapeCell } from "./terminal.js";

export interface ProgressLine {
  /** Undefined where standard error is not a terminal. */
  readonly show: ((progress: Progress) => void) | undefined;
  /** Prints a note above the line. */
  notice(text: string): void;
  /** Wipes the line for good. */
  end(): void;
}

const quietSeconds = 0.5;
const wipe = "\r\x1b[K";

function describe({ fix, round, rows, seconds }: Progress): string {
  const elapsed = `${seconds.toFixed(1)} s`;
  return fix ? `round ${round}, ${tally(rows, "row")}, ${elapsed} (${escapeCell(fix.name)})` : `running, ${elapsed}`;
}

/** One line on standard error that a long run keeps rewriting. */
export function progressLine({ host, output }: CommandContext): ProgressLine {
  let state: "hidden" | "shown" | "ended" = "hidden";

  function show(progress: Progress): void {
    if (state === "ended" || progress.seconds < quietSeconds) return;
    state = "shown";
    // A line that wraps cannot be wiped, and any character outside ASCII may be two cells wide.
    const text = describe(progress);
    const room = (host.stderr.columns || 80) - 1 - text.replace(/[ -~]/g, "").length;
    output.message(wipe + text.slice(0, Math.max(room, 20)));
  }

  return {
    show: host.stderr.isTTY && host.env.TERM !== "dumb" ? show : undefined,
    notice(text): void {
      if (state === "shown") output.message(wipe);
      output.note(text);
    },
    end(): void {
      if (state === "shown") output.message(wipe);
      state = "ended";
    },
  };
}
