// MariaDB groups rows on disk if one of their values could exceed 512 characters, and making those files takes longer
// than the rest of a small round. So a plan marks the texts that a round groups, and a small round first runs with each
// of them cast to that width. The statement fails if one is longer, and is then sent as it was written.
import { DatabaseFailure } from "../../runtime/connection/connection.js";
import type { BoundAction, WorkTables } from "../../runtime/steps/work-tables.js";
import { replaceUnquoted } from "./unquoted.js";
import type { Task } from "../../runtime/task.js";

export const textMarks = { start: "/*text*/", end: "/*end*/" } as const;

const anyMark = /\/\*(?:text|end)\*\//;

/**
 * CAST alone would cut a longer text with only a warning, and a test of its length would compute the text twice. So its
 * bytes go through hexadecimal, where a `z` lands on the 513th, if there is one, and makes UNHEX give null. Any null
 * leads to an overflow.
 */
const narrowing = {
  start: "CAST(COALESCE(CONVERT(UNHEX(INSERT(HEX(LEFT(CONVERT(",
  end:
    " USING utf8mb4), 513)), 1025, 1, 'z')) USING utf8mb4), CONVERT(~0 + LENGTH('rqlc: too long') USING utf8mb4))" +
    " AS CHAR(512) CHARACTER SET utf8mb4) COLLATE utf8mb4_nopad_bin",
} as const;

const overflow = 1690;

/** A row in memory takes its full width, so a larger round would soon go to disk all the same. */
const fewRows = 1000;

type Append = Extract<BoundAction, { kind: "append" }>;

/** With its result buffered, the statement can only fail before its first insert, which MyISAM would not undo. */
function withShortText({ query, ...action }: Append): Append {
  const sql = replaceUnquoted(query.sql, anyMark, (mark) =>
    mark === textMarks.start ? narrowing.start : narrowing.end,
  );
  return { ...action, query: { ...query, sql, settings: [...query.settings, "sql_buffer_result=1"] } };
}

/** Only a round of one statement is tried, since a batch does not tell which of its statements has failed. */
export function tryingShortText(tables: WorkTables): WorkTables {
  let lastRows = 0;
  let hasLongText = false;

  function* apply(actions: readonly BoundAction[]): Task<number[]> {
    const [only, ...others] = actions.filter(({ kind }) => kind !== "analyze");
    const isSmall = others.length === 0 && lastRows <= fewRows && !hasLongText;
    if (!isSmall || only?.kind !== "append" || !anyMark.test(only.query.sql)) return yield* tables.apply(actions);
    try {
      return yield* tables.apply(actions.map((action) => (action === only ? withShortText(only) : action)));
    } catch (error) {
      if (!(error instanceof DatabaseFailure) || error.engineCode !== overflow) throw error;
      hasLongText = true;
      return yield* tables.apply(actions);
    }
  }

  return {
    ...tables,
    *apply(actions) {
      const counts = yield* apply(actions);
      lastRows = Math.max(...counts);
      return counts;
    },
  };
}
