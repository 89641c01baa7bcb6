// Compound statements. In one of these, MariaDB may leave a placeholder unbound in a CTE that is read several times, and
// then gives wrong rows or crashes. So the placeholders only set local variables, which the statements read instead.
import { replaceUnquoted } from "./unquoted.js";

/** A query casts each param to its type, so text can hold any. The body may begin with declarations of its own. */
export function compound(body: string): string {
  const declarations: string[] = [];
  const withVariables = replaceUnquoted(body, /\?/, () => {
    const name = `rqlc_param_${declarations.length}`;
    declarations.push(`DECLARE ${name} LONGTEXT CHARACTER SET utf8mb4 DEFAULT ?;\n`);
    return name;
  });
  return `BEGIN NOT ATOMIC ${declarations.join("")}${withVariables} END`;
}
