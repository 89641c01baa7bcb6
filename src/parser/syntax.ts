// The syntax tree. Runs of operators, calls and `else if`s are lists, so only real nesting makes it deep.
import type { Span } from "../diagnostics/span.js";

type Spanned<T> = Readonly<T & { span: Span }>;

/** `exact` is whether it stood in backticks. */
export type Name = Spanned<{ text: string; exact: boolean }>;

export type Labelled<T> = Readonly<{ label: Name; value: T }>;

export type RowType = Spanned<{ kind: "row"; fields: readonly Labelled<TypeSyntax>[] }>;

export type TypeSyntax =
  | Spanned<{ kind: "named"; name: Name; argument: TypeSyntax | null; nullable: boolean }>
  | RowType
  | Spanned<{ kind: "tuple"; items: readonly TypeSyntax[] }>
  | Spanned<{ kind: "function"; parameter: TypeSyntax; result: TypeSyntax }>;

export type Binder = Readonly<{ name: Name; type: TypeSyntax | null }>;

export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%";
export type BinaryOperator = Comparison | Arithmetic | "in" | "not in" | "++";
export type LogicOperator = "&&" | "||";

/** An operation on all of the chain before it. `span` covers the chain so far, and `focus` the operator or name. */
export type Link = Spanned<{ focus: Span }> &
  Readonly<
    | { kind: "field"; label: Name }
    | { kind: "call"; operands: readonly Term[] }
    | { kind: "method"; name: Name; operands: readonly Term[] }
    | { kind: "unary"; operator: "!" | "-" }
    | { kind: "binary"; operator: BinaryOperator; right: Term }
    | { kind: "logic"; operator: LogicOperator; operands: readonly Term[] }
  >;

/** The text of a String has its escapes resolved, and that of a number has its sign. */
export type Literal = Spanned<{ kind: "literal"; type: "Int" | "Float" | "String" | "Bool" | "Null"; text: string }>;

export type Lambda = Spanned<{ kind: "lambda"; binders: readonly Binder[]; body: Term }>;

export type Generator = Readonly<{ name: Name; source: Term }>;

export type Comprehension = Spanned<{
  kind: "for";
  generators: readonly Generator[];
  condition: Term | null;
  result: Term;
}>;

export type Branch = Spanned<{ condition: Term; result: Term }>;

export type Chain = Spanned<{ kind: "chain"; head: Term; links: readonly Link[] }>;

export type Term =
  | Literal
  | Lambda
  | Comprehension
  | Chain
  | Spanned<{ kind: "name" | "table"; name: Name }>
  | Spanned<{ kind: "tuple" | "list"; items: readonly Term[] }>
  | Spanned<{ kind: "row"; fields: readonly Labelled<Term>[] }>
  | Spanned<{ kind: "block"; lets: readonly Let[]; result: Term }>
  | Spanned<{ kind: "empty"; type: RowType }>
  | Spanned<{ kind: "if"; branches: readonly Branch[]; otherwise: Term }>
  /** Stands where a syntax error was reported. */
  | Spanned<{ kind: "error" }>;

export type Let = Spanned<{ kind: "let"; names: readonly Name[]; type: TypeSyntax | null; value: Term }>;
export type Import = Spanned<{ kind: "import"; path: string }>;
/** `storage` is the text after `as`. */
export type ColumnDeclaration = Labelled<TypeSyntax> & Readonly<{ storage: Spanned<{ text: string }> | null }>;
/** `engine` is the name after `in`. */
export type TableDeclaration = Spanned<{
  kind: "table";
  name: Name;
  path: readonly Name[];
  engine: Name | null;
  columns: readonly ColumnDeclaration[];
}>;
export type ParamDeclaration = Spanned<{ kind: "param"; name: Name; type: TypeSyntax; default: Term | null }>;
/** A bare term has no name. */
export type QueryDeclaration = Spanned<{ kind: "query"; name: Name | null; body: Term }>;

export type Item = Import | TableDeclaration | ParamDeclaration | Let | QueryDeclaration;
