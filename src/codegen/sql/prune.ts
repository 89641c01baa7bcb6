import type { CommonTable, FromItem, Part, SqlQuery } from "./tree.js";

function itemsOf(from: readonly FromItem[]): FromItem[] {
  return from.flatMap((item) => ("kind" in item.source ? [item] : [item, ...itemsOf(item.source)]));
}

export function partsOf(part: Exclude<Part, string>): readonly Part[] {
  switch (part.kind) {
    case "placeholder":
      return [];
    case "fragment":
      return part.parts;
    case "compound":
      return part.arms;
    case "with":
      return [...part.tables.map(({ query }) => query), part.body];
    case "select": {
      const joins = itemsOf(part.from).flatMap(({ source, on }) => ("kind" in source ? [source, ...on] : on));
      return [...part.columns, ...joins, ...part.where, ...part.groupBy, ...part.having, ...part.orderBy];
    }
  }
}

/** The CTEs that the body reaches. An unused one counts against the engine's limit, and can even crash a server. */
export function reachable(tables: readonly CommonTable[], body: SqlQuery): CommonTable[] {
  const read = new Set<string | null>();
  const seen = new Set<Part>();
  const visit = (part: Part): void => {
    if (typeof part === "string" || seen.has(part)) return;
    seen.add(part);
    if (part.kind === "select") for (const { reads } of itemsOf(part.from)) read.add(reads);
    for (const inner of partsOf(part)) visit(inner);
  };
  if (tables.length > 0) visit(body);
  for (const { name, query } of tables.toReversed()) if (read.has(name)) visit(query);
  return tables.filter(({ name }) => read.has(name));
}
