// `.sql` of a generated function: its query as one SELECT, with values that any client binds as they are.
import type { Bound } from "../codegen/bound-values.js";
import { RqlError } from "../diagnostics/error.js";
import { known } from "../diagnostics/unreachable.js";
import type { EngineRuntimes } from "../runtime/engine.js";
import { compiledArguments } from "../runtime/run/runnable.js";
import { binderFor } from "../runtime/values/bind.js";
import { callArguments, checkAgainst } from "./call-options.js";
import type { LoadedQuery } from "./modules/format.js";
import { javaScriptNotation, readParams } from "./params.js";
import type { Subquery } from "./types.js";

/** A placeholder, or what may hold one's spelling: a literal, a quoted name or a comment. rqlc doubles a quote to escape it. */
const tokens = /(['"`])[^]*?\1|\/\*[^]*?\*\/|--.*|(\?|\$\d+)/g;

/** Some clients take a whole number for a 32-bit integer, and some a bigint for no value at all. */
function plain(value: Bound): Bound {
  return typeof value === "bigint" && value === BigInt.asIntN(32, value) ? Number(value) : value;
}

function templateOf(text: string, values: readonly Bound[]): Subquery["template"] {
  const between: Bound[] = [];
  // No SQL that rqlc writes holds a NUL.
  const marked = text.replace(tokens, (token, _, placeholder?: string) => {
    if (!placeholder) return token;
    between.push(values[placeholder === "?" ? between.length : Number(placeholder.slice(1)) - 1] as Bound);
    return "\0";
  });
  const strings = marked.split("\0");
  return [Object.assign(strings, { raw: [...strings] }), ...between];
}

export function subqueryOf(
  { query, addOns: { values: parse } }: LoadedQuery,
  engines: EngineRuntimes,
  params: object,
): Subquery {
  const subquery = known(query.subquery);
  if (typeof subquery === "string") throw new RqlError("rejected", subquery);
  checkAgainst(callArguments, { params });
  const given = compiledArguments(
    query,
    parse,
    readParams(query.params, Object.entries(params), javaScriptNotation, parse),
  );
  const { sql: text, values: bound } = binderFor(known(engines[query.dialect]), given)(subquery);
  const values = bound.map(plain);
  // Not enumerable, so that the object can go to a client whole.
  return Object.defineProperty({ text, values }, "template", { value: templateOf(text, values) }) as Subquery;
}
