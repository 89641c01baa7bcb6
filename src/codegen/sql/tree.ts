/** How tightly a fragment binds. An operand that binds less tightly than its place needs goes in parentheses. */
export const Binding = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, unary: 7, atom: 8 } as const;
export type Binding = (typeof Binding)[keyof typeof Binding];

/** A piece of an SQL expression. Fragments are shared, not copied, until they are printed. */
export interface Fragment {
  readonly kind: "fragment";
  readonly parts: readonly Part[];
  readonly binding: Binding;
  /** See `explained`. */
  readonly comment?: string;
  /** It names a user's column of Strings or Lists, whose collation may take different texts for equal. */
  readonly isStoredText?: true;
}

export interface Placeholder {
  readonly kind: "placeholder";
  readonly param: string;
}

/** A nested query is printed indented, in parentheses. Text is printed as it is, line breaks included. */
export type Part = string | Fragment | Placeholder | SqlQuery;

export interface FromItem {
  /** Such as `LEFT JOIN`. The first item's is not printed. */
  readonly join: string;
  /** A table, or a join of its own, in parentheses. */
  readonly source: Fragment | readonly FromItem[];
  /** The table or CTE that it names, if any. */
  readonly reads: string | null;
  readonly on: readonly Fragment[];
}

export interface SqlSelect {
  readonly kind: "select";
  /** An optimizer hint, which stands right after SELECT. */
  readonly hint: string | null;
  readonly distinct: boolean;
  readonly columns: readonly Fragment[];
  readonly from: readonly FromItem[];
  readonly where: readonly Fragment[];
  readonly groupBy: readonly Fragment[];
  readonly having: readonly Fragment[];
  readonly orderBy: readonly Fragment[];
  /** LIMIT and OFFSET, in the dialect's words. */
  readonly slice: Fragment | string | null;
}

/** An arm that is not a plain select is printed in parentheses. */
export interface SqlCompound {
  readonly kind: "compound";
  readonly operator: "UNION" | "UNION ALL";
  readonly arms: readonly SqlQuery[];
  /** The position of a column to order by, from 1. */
  readonly orderBy?: Fragment;
}

export interface CommonTable {
  readonly name: string;
  /** All that stands before the parenthesis, such as `path(x, y) AS`. */
  readonly head: string;
  readonly query: SqlQuery;
}

export interface SqlWith {
  readonly kind: "with";
  readonly keyword: "WITH" | "WITH RECURSIVE";
  readonly tables: readonly CommonTable[];
  readonly body: SqlQuery;
}

export type SqlQuery = SqlSelect | SqlCompound | SqlWith;

type FragmentTag = (text: TemplateStringsArray, ...parts: readonly Part[]) => Fragment;

/** A template whose result binds as given. Its parts go in as they are: see `tight`. */
export function sqlAt(binding: Binding): FragmentTag {
  return (text, ...inserted) => {
    const parts = text.flatMap((piece, index) => [piece, inserted[index] ?? ""]).filter((part) => part !== "");
    return { kind: "fragment", parts, binding };
  };
}

/** A template for what never needs parentheses: a name, a call, a CASE. */
export const sql: FragmentTag = sqlAt(Binding.atom);

/** The fragment, in parentheses unless it binds at least as tightly as given. */
export function tight(fragment: Fragment, binding: Binding = Binding.atom): Fragment {
  return fragment.binding >= binding ? fragment : sql`(${fragment})`;
}

/** Plain words: nothing that a driver, a template engine or a splitter of scripts would read, or that ends a comment. */
const harmless = /^[A-Za-z][A-Za-z0-9 ,.()=<>+_-]*$/;

/**
 * The fragment, with a comment that tells a reviewer why it is there. The comment is printed once in a statement, above
 * the first column, condition or table that holds it. It is a fixed text of up to about 80 characters, never the user's.
 */
export function explained(fragment: Fragment, comment: string): Fragment {
  if (!harmless.test(comment) || comment.includes("--")) throw new Error(`unsafe in an SQL comment: ${comment}`);
  return { ...fragment, comment, ...(fragment.comment !== undefined && { parts: [fragment] }) };
}

/** An item of FROM with a comment, such as why it is joined in this way. */
export function explainedItem(item: FromItem, comment: string): FromItem {
  return "kind" in item.source ? { ...item, source: explained(item.source, comment) } : item;
}

export function joined(parts: readonly Part[], separator: string, binding: Binding = Binding.atom): Fragment {
  return { kind: "fragment", parts: parts.flatMap((part, index) => (index ? [separator, part] : [part])), binding };
}

export function sqlSelect(clauses: Partial<SqlSelect> & Pick<SqlSelect, "columns">): SqlSelect {
  const none = { from: [], where: [], groupBy: [], having: [], orderBy: [] };
  return { kind: "select", hint: null, distinct: false, slice: null, ...none, ...clauses };
}

/** Changes each select whose rows a query returns. */
export function mapResults(query: SqlQuery, change: (select: SqlSelect) => SqlSelect): SqlQuery {
  if (query.kind === "select") return change(query);
  if (query.kind === "with") return { ...query, body: mapResults(query.body, change) };
  return { ...query, arms: query.arms.map((arm) => mapResults(arm, change)) };
}
