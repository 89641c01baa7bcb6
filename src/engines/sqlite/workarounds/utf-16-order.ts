// In a UTF-16 database, SQLite's BINARY collation compares the bytes of UTF-16, which is not the order of code points.
// Text is sorted there by keys that the driver's functions compute.
import { buildSyntax } from "../../../codegen/sql/expressions/build.js";
import type { ValueDialect } from "../../../codegen/sql/expressions/dialect.js";
import { call } from "../../../codegen/sql/expressions/fragments.js";
import { elementOf } from "../../../codegen/sql/expressions/operands.js";
import type { ValueSyntax } from "../../../codegen/sql/expressions/syntax.js";
import { known } from "../../../diagnostics/unreachable.js";
import { indexKey } from "../expressions/cells.js";
import { sqlite } from "../expressions/index.js";
import { listOrdering, orderedByKey } from "../expressions/lists.js";

const sqliteUtf16: ValueDialect = {
  ...sqlite,
  untypedCells: {
    ...known(sqlite.untypedCells),
    // An index on text is in the order of its UTF-16 bytes, so it can serve equality only.
    indexKey(context, column) {
      const key = indexKey(context, column);
      return key && context.type.base === "String" ? { ...key, ordered: null } : key;
    },
  },
  types: {
    ...sqlite.types,
    String: {
      ...sqlite.types.String,
      ordering: {
        key: (_, text) => call("rqlc_text_key", text.sql),
        restore: (_, key) => call("rqlc_key_text", key),
      },
    },
    List: {
      ...sqlite.types.List,
      ordering: orderedByKey((context, list) =>
        elementOf(list.type).base === "String" ? call("rqlc_texts_key", list.sql) : listOrdering.key(context, list),
      ),
    },
  },
};

export function valuesInUtf16(): ValueSyntax {
  return buildSyntax(sqliteUtf16);
}
