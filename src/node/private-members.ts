// A driver's private members may change in any release. Whoever uses one checks it here first, so that a change stops
// the run with an error that names it.
import { RqlError } from "../diagnostics/error.js";

export function unsupportedVersion(driver: string, member: string): RqlError {
  const problem = `rqlc does not support this version of ${driver}, whose private \`${member}\` is missing or has changed`;
  return new RqlError("database", `${problem}: upgrade rqlc, or install a version that its package.json names`);
}

/** `found` says of each member whether it is as rqlc expects. */
export function requireMembers(driver: string, found: Readonly<Record<string, boolean>>): void {
  for (const member in found) if (!found[member]) throw unsupportedVersion(driver, member);
}
