// Pieces of SQL for the stand-ins. They are plain text, since an application's bundle holds no SQL writer.

/** Columns to compute, each from those of earlier steps. */
type Step = Readonly<Record<string, string>>;

/**
 * `result` over the columns of all the steps. Only the first step may mention the query around it. OFFSET keeps SQLite
 * from computing a column again for each use. Nested subqueries would soon overflow the parser's stack before 3.46.
 */
export function inSteps(steps: readonly Step[], result: string): string {
  const tables = steps.map((step, at) => {
    const columns = Object.entries(step).map(([name, value]) => `${value} AS ${name}`);
    const rest = at > 0 ? `, * FROM rqlc_step${at} LIMIT -1 OFFSET 0` : "";
    return `rqlc_step${at + 1} AS (SELECT ${columns.join(", ")}${rest})`;
  });
  return `(WITH ${tables.join(", ")} SELECT ${result} FROM rqlc_step${steps.length})`;
}

/** Null unless all the conditions hold. */
export function provided(conditions: readonly string[], value: string): string {
  return `CASE WHEN ${conditions.join(" AND ")} THEN ${value} END`;
}

/** An invalid JSON path is the one error whose message a SELECT can choose. `more` is SQL. */
export function failing(message: string, more?: string): string {
  return `json_extract('{}', 'rqlc: ${message.replace(/['"]/g, "_")}'${more ? ` || ${more}` : ""})`;
}

export const lackOfFunctions = "and the driver has no `defineFunction`";

/** Most of SQLite's functions stop at a NUL. */
export function hasNoNul(text: string): string {
  return `instr(${text}, char(0)) = 0`;
}

export function hasOnly(characters: string, text: string): string {
  return `${text} NOT GLOB '*[^${characters}]*'`;
}

/** Digits, perhaps after a sign. */
export function isInteger(text: string): string {
  return `${text} GLOB '[-+0-9]*' AND ${text} GLOB '*[0-9]' AND ${hasOnly("0-9", `substr(${text}, 2)`)}`;
}
