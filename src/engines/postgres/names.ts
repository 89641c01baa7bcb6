import type { DatabaseName } from "../../typecheck/ir.js";
import { folded, quoted } from "../../runtime/connection/names.js";

const longestNameBytes = 63;

/** PostgreSQL folds a name that is not in quotes to lower case. */
function foldedName({ text, exact }: DatabaseName): string {
  return exact ? text : folded(text);
}

/** PostgreSQL also cuts a long name short. */
export function catalogName(name: DatabaseName): string {
  const text = foldedName(name);
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(longestNameBytes)).read);
}

export function identifier(name: DatabaseName): string {
  return quoted(foldedName(name));
}

export function qualifiedName(path: readonly DatabaseName[]): string {
  return path.map(identifier).join(".");
}
