import { RqlError } from "../../diagnostics/error.js";
import { fileProblem } from "../files/file-problem.js";

/** Text from a file, fit for one line of a message. */
export function quoted(text: string): string {
  const shown = text.length > 80 ? `${[...text.slice(0, 160)].slice(0, 77).join("")}…` : text;
  const escape = (character: string): string => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`;
  return `"${shown.replace(/[\p{Cc}\p{Cf}]/gu, escape)}"`;
}

export function problemAt(path: string, line: number, message: string): RqlError {
  return new RqlError("usage", `${path}, line ${line}: ${message}`);
}

/** Turns a failure of the file system into a message. */
export function reading<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new RqlError("usage", `cannot read ${path}: ${fileProblem(error)}`);
  }
}

/** Why a cell is no value of its column. The reader adds the place and the cell's text. */
export class Refusal {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}
