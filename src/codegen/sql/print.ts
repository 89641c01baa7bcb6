// The SQL tree as indented text.
import {
  Binding,
  joined,
  tight,
  type Fragment,
  type FromItem,
  type Part,
  type SqlQuery,
  type SqlSelect,
} from "./tree.js";

/** The longest statement, in characters, that rqlc writes. */
export const sqlSizeLimit = 8_000_000;

export interface PrintOptions {
  readonly placeholder: (param: string) => string;
  readonly tooLarge: () => never;
  /** Told of each table or CTE in a FROM clause, with the index in the text at which it starts. */
  readonly onSource?: (name: string, offset: number) => void;
}

const lineWidth = 100;

/** The length of a part on one line, or more than `most` as soon as that is certain. */
function widthOf(part: Part, most: number): number {
  if (typeof part === "string") return part.length;
  if (part.kind === "placeholder") return 2;
  if (part.kind !== "fragment") return Infinity;
  let width = 0;
  for (const inner of part.parts) if ((width += widthOf(inner, most - width)) > most) break;
  return width;
}

export function printSql(root: Part, { placeholder, tooLarge, onSource }: PrintOptions): string {
  let text = "";

  function write(piece: string): void {
    if ((text += piece).length > sqlSizeLimit) tooLarge();
  }

  function part(node: Part, indent: string): void {
    if (typeof node === "string") write(node);
    else if (node.kind === "placeholder") write(placeholder(node.param));
    else if (node.kind === "fragment") for (const inner of node.parts) part(inner, indent);
    else {
      write(`(\n${indent}  `);
      query(node, `${indent}  `);
      write(`\n${indent})`);
    }
  }

  /** The items on one line where they fit, and otherwise one to a line. */
  function list(items: readonly Fragment[], separator: "," | "AND", indent: string): void {
    const parts = separator === "AND" && items.length > 1 ? items.map((item) => tight(item, Binding.and)) : items;
    const fits = widthOf(joined(parts, " AND "), lineWidth) + indent.length <= lineWidth;
    const gap = fits ? " " : `\n${indent}  `;
    parts.forEach((item, index) => {
      if (index) write(separator === "," ? `,${gap}` : `${gap}AND `);
      part(item, parts.length > 1 && !fits ? `${indent}  ` : indent);
    });
  }

  function clause(keyword: string, items: readonly Fragment[], separator: "," | "AND", indent: string): void {
    if (items.length === 0) return;
    write(`\n${indent}${keyword} `);
    list(items, separator, indent);
  }

  function from(items: readonly FromItem[], keyword: string, indent: string): void {
    items.forEach(({ join, source, reads, on }, index) => {
      write(`\n${indent}${index ? `${join} ` : keyword}`);
      if (reads !== null) onSource?.(reads, text.length);
      if ("kind" in source) part(source, indent);
      else {
        write("(");
        from(source, "", `${indent}  `);
        write(`\n${indent})`);
      }
      if (on.length > 0) write(" ON ");
      list(on, "AND", indent);
    });
  }

  function select(node: SqlSelect, indent: string): void {
    write(`SELECT ${node.hint ? `${node.hint} ` : ""}${node.distinct ? "DISTINCT " : ""}`);
    list(node.columns, ",", indent);
    from(node.from, "FROM ", indent);
    clause("WHERE", node.where, "AND", indent);
    clause("GROUP BY", node.groupBy, ",", indent);
    clause("HAVING", node.having, "AND", indent);
    clause("ORDER BY", node.orderBy, ",", indent);
    if (!node.slice) return;
    write(`\n${indent}`);
    part(node.slice, indent);
  }

  function query(node: SqlQuery, indent: string): void {
    switch (node.kind) {
      case "select":
        return select(node, indent);
      case "compound":
        node.arms.forEach((arm, index) => {
          if (index) write(`\n${indent}${node.operator}\n${indent}`);
          if (arm.kind === "select") select(arm, indent);
          else part(arm, indent);
        });
        return write(node.orderBy ? `\n${indent}ORDER BY ${node.orderBy}` : "");
      case "with":
        write(`${node.keyword} `);
        node.tables.forEach((table, index) => {
          write(`${index ? `,\n${indent}` : ""}${table.head} `);
          part(table.query, indent);
        });
        write(`\n${indent}`);
        return query(node.body, indent);
    }
  }

  if (typeof root === "string" || root.kind === "fragment" || root.kind === "placeholder") part(root, "");
  else query(root, "");
  return text;
}
