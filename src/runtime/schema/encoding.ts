// A generated module's plans were written for UTF-8. In another encoding, those that order or count characters are
// right only for some characters, such as ASCII, so the text that they would meet is searched for any other first.
import { queryTexts, type Plan } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { quote } from "../../diagnostics/wording.js";
import type { ScalarType } from "../../language/types.js";
import { plain, type BoundStatement } from "../connection/connection.js";
import type { RunnableQuery } from "../run/runnable.js";
import { isRead } from "./relevance.js";
import type { Session } from "../connection/session.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import type { Task } from "../task.js";

export interface EncodingHazard {
  /** What goes wrong, as a verb. */
  readonly operation: string;
  /** Matches the SQL of a plan that does it. */
  readonly usedIn: RegExp;
  readonly placeholder: string;
  /** A declared name as SQL. */
  identifier(name: DatabaseName): string;
  /** A SQL condition that holds for a text on which the operation would go wrong. */
  affects(text: string): string;
}

function holdsText(type: ScalarType): boolean {
  return (type.base === "List" ? type.element : type).base === "String";
}

/** Each character beyond ASCII in the literals and the params, once. A literal may spell one as an escape. */
function givenCharacters(sql: string, { arguments: given }: RunnableQuery): string {
  const literals = sql.replace(/\\u([\dA-F]{4})|\\U([\dA-F]{8})/g, (_, short?: string, long?: string) =>
    String.fromCodePoint(Math.min(parseInt(short ?? long ?? "", 16), 0x10ffff)),
  );
  const params = [...given.values()].map(({ value }) => String(value));
  return [...new Set([literals, ...params].join("").match(/\P{ASCII}/gu))].join("");
}

/** Refuses a plan for UTF-8 that could give other rows in this encoding. */
export function* checkEncoding(session: Session, query: RunnableQuery, plan: Plan, encoding: string): Task {
  const sql = queryTexts([plan.steps, plan.result]).join("\n");
  const hazard = session.connection.engine.encodingHazard?.(encoding, sql);
  if (!hazard?.usedIn.test(sql)) return;
  const refuseIfFound = function* (place: string, search: BoundStatement): Task {
    if ((yield* session.read(search)).length === 0) return;
    const problem = `a generated module cannot ${hazard.operation} the characters of ${place} in the database's encoding, ${encoding}`;
    throw new RqlError("database", `${problem}: use \`run\` on the query's source, or convert the database to UTF-8`);
  };
  const characters = givenCharacters(sql, query);
  if (characters !== "") {
    const given = `(SELECT CAST(${hazard.placeholder} AS text) AS characters) AS given`;
    const search = `SELECT 1 FROM ${given} WHERE ${hazard.affects("characters")}`;
    yield* refuseIfFound("a literal or param", { sql: search, values: [characters] });
  }
  for (const table of query.tables) {
    const from = table.path.map((name) => hazard.identifier(name)).join(".");
    for (const column of table.columns.filter((one) => holdsText(one.type) && isRead(plan, table, one))) {
      const text = `CAST(${hazard.identifier({ text: column.label, exact: column.exact })} AS text)`;
      const search = plain(`SELECT 1 FROM ${from} WHERE ${hazard.affects(text)} LIMIT 1`);
      yield* refuseIfFound(quote(`${table.name}.${column.label}`), search);
    }
  }
}
