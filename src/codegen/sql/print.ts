// The SQL tree as indented text.
import { allOf } from "./expressions/fragments.js";
import { group, hardLine, indent, layOut, line, sequence, type Doc } from "./layout/document.js";
import { expression } from "./layout/expression.js";
import { subqueryMark, tokensOf, type ExpressionText } from "./layout/tokens.js";
import type { Fragment, FromItem, Part, SqlQuery, SqlSelect } from "./tree.js";

/** The longest statement, in characters, that rqlc writes. Only its expressions count. */
export const sqlSizeLimit = 8_000_000;

export interface PrintOptions {
  /** What the dialect puts before a name, if that may be other than a double quote or a backtick. */
  readonly quote?: string;
  readonly placeholder: (param: string) => string;
  readonly tooLarge: () => never;
  /** The comments that the statement has so far. Printing adds to them. */
  readonly comments?: Set<string>;
  /** Told of each table or CTE in a FROM clause, with the index in the text at which it starts. */
  readonly onSource?: (name: string, offset: number) => void;
}

function separated(docs: readonly Doc[], ...separator: readonly Doc[]): Doc[] {
  return docs.flatMap((doc, index) => (index ? [...separator, doc] : [doc]));
}

function parenthesized(doc: Doc): Doc {
  return sequence(["(", indent([hardLine, doc]), hardLine, ")"]);
}

/** A CTE's columns fill their lines. None stands alone on one, where the sqlite3 shell would take `go` as a command. */
function tableHead(text: string, quote?: string): Doc {
  const tokens = tokensOf({ text, subqueries: [], comments: [] }, quote);
  const columns: Doc[][] = [[]];
  tokens.forEach(({ doc, isSpaced }, index) => {
    if (isSpaced && tokens[index - 1]?.word === ",") columns.push([line, doc]);
    else columns.at(-1)?.push(isSpaced ? " " : "", doc);
  });
  return indent([indent(columns.map(group))]);
}

/** Each method is called in the order of the text, in which placeholders are numbered. */
class Printer {
  readonly #options: PrintOptions;
  readonly #comments: Set<string>;
  #size = 0;

  constructor(options: PrintOptions) {
    this.#options = options;
    this.#comments = options.comments ?? new Set();
  }

  part(root: Part): Doc {
    const { quote, placeholder, tooLarge } = this.#options;
    const [subqueries, comments]: [Doc[], ExpressionText["comments"][number][]] = [[], []];
    let text = "";
    const write = (node: Part): void => {
      if (typeof node === "string") {
        if ((this.#size += node.length) > sqlSizeLimit) tooLarge();
        text += node;
      } else if (node.kind === "placeholder") write(placeholder(node.param));
      else if (node.kind === "fragment") {
        if (node.comment !== undefined && !this.#comments.has(node.comment)) {
          this.#comments.add(node.comment);
          comments.push({ offset: text.length, text: node.comment });
        }
        for (const inner of node.parts) write(inner);
      } else {
        subqueries.push(parenthesized(this.query(node)));
        write(subqueryMark);
      }
    };
    write(root);
    return expression(tokensOf({ text, subqueries, comments }, quote));
  }

  /** A sort key stays on the line of its keyword, where a run on MariaDB adds one before it. */
  #list(keyword: string, items: readonly Fragment[]): Doc {
    const before = this.#comments.size;
    const docs = items.map((item) => this.part(item));
    // A comment is about one item, which therefore gets its own line.
    const gap = this.#comments.size > before ? hardLine : line;
    if (!keyword.endsWith("BY")) return group([keyword, indent([gap, ...separated(docs, ",", gap)])]);
    return group([`${keyword} `, (docs.length > 1 ? indent : sequence)(separated(docs, ",", gap))]);
  }

  #filter(keyword: string, tests: readonly Fragment[]): Doc[] {
    return tests.length > 0 ? [sequence([`${keyword} `, this.part(allOf(tests))])] : [];
  }

  #from(items: readonly FromItem[], keyword: string): Doc[] {
    const { onSource } = this.#options;
    return items.map(({ join, source, reads, on }, index) =>
      sequence([
        index ? `${join} ` : keyword,
        reads !== null && onSource ? { kind: "position", report: (offset) => onSource(reads, offset) } : "",
        "kind" in source ? this.part(source) : parenthesized(sequence(separated(this.#from(source, ""), hardLine))),
        on.length > 0 ? group([indent([line, ...this.#filter("ON", on)])]) : "",
      ]),
    );
  }

  #select({ hint, distinct, columns, from, where, groupBy, having, orderBy, slice }: SqlSelect): Doc {
    const clauses = [
      this.#list(`SELECT${hint ? ` ${hint}` : ""}${distinct ? " DISTINCT" : ""}`, columns),
      ...this.#from(from, "FROM "),
      ...this.#filter("WHERE", where),
      ...(groupBy.length > 0 ? [this.#list("GROUP BY", groupBy)] : []),
      ...this.#filter("HAVING", having),
      ...(orderBy.length > 0 ? [this.#list("ORDER BY", orderBy)] : []),
      ...(slice ? [this.part(slice)] : []),
    ];
    return sequence(separated(clauses, hardLine));
  }

  query(node: SqlQuery): Doc {
    switch (node.kind) {
      case "select":
        return this.#select(node);
      case "compound": {
        const arms = node.arms.map((arm) => (arm.kind === "select" ? this.#select(arm) : this.part(arm)));
        const order = node.orderBy ? [hardLine, this.#list("ORDER BY", [node.orderBy])] : [];
        return sequence([...separated(arms, hardLine, node.operator, hardLine), ...order]);
      }
      case "with": {
        const tables = node.tables.map(({ head, query }) =>
          sequence([tableHead(head, this.#options.quote), " ", parenthesized(this.query(query))]),
        );
        return sequence([`${node.keyword} `, ...separated(tables, ",", hardLine), hardLine, this.query(node.body)]);
      }
    }
  }
}

export function printSql(root: Part, options: PrintOptions): string {
  const printer = new Printer(options);
  const isQuery = typeof root !== "string" && root.kind !== "fragment" && root.kind !== "placeholder";
  return layOut(isQuery ? printer.query(root) : printer.part(root));
}
