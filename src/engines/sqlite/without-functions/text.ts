// Pieces of SQL for the stand-ins. They are plain text, since an application's bundle holds no SQL writer.

/**
 * A subquery that computes named columns in steps, from the column `input`. So the call's argument, which may be long
 * or hold a placeholder, is written once. Steps do not nest, since before 3.46 SQLite's parser has only a small stack.
 */
export class Steps {
  readonly #tables: string[];

  constructor(input: string) {
    this.#tables = [`rqlc_step1 AS (SELECT ${input} AS input)`];
  }

  /** The columns may use those of earlier steps. OFFSET keeps SQLite from computing one again for each use. */
  add(columns: Readonly<Record<string, string>>, join: string = ""): void {
    const last = this.#tables.length;
    const named = Object.entries(columns).map(([name, value]) => `${value} AS ${name}`);
    const select = `SELECT s.*, ${named.join(", ")} FROM rqlc_step${last} AS s${join} LIMIT -1 OFFSET 0`;
    this.#tables.push(`rqlc_step${last + 1} AS (${select})`);
  }

  select(result: string): string {
    return `(WITH ${this.#tables.join(", ")} SELECT ${result} FROM rqlc_step${this.#tables.length})`;
  }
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

/** Null for a value of another storage class, and for text with a NUL, at which most of SQLite's functions stop. */
export function ifText(value: string): string {
  return provided([`typeof(${value}) = 'text'`, `instr(${value}, char(0)) = 0`], value);
}

export function hasOnly(characters: string, text: string): string {
  return `${text} NOT GLOB '*[^${characters}]*'`;
}

/** Digits, perhaps after a sign. */
export function isInteger(text: string): string {
  return `${text} GLOB '[-+0-9]*' AND ${text} GLOB '*[0-9]' AND ${hasOnly("0-9", `substr(${text}, 2)`)}`;
}
