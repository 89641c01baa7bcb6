import { type IOrAlt, tokenMatcher, type TokenType } from "chevrotain";
import type { InfixOperator } from "./precedence.js";
import { RecoveringParser } from "./recovering-parser.js";
import type { ColumnDeclaration, Literal, RowType, Term, TypeSyntax } from "./syntax.js";
import * as t from "./tokens.js";

const { keyword } = t;

/** The rules that hold no term: operators, literals and types. */
export abstract class LeafGrammar extends RecoveringParser {
  private readonly operators: IOrAlt<InfixOperator>[] = [
    ...Object.entries(t.operator).map(([text, type]) => this.spelled(text as InfixOperator, type)),
    this.spelled("in", keyword.in),
    {
      ALT: () => {
        this.take(keyword.not);
        this.take(keyword.in, 1);
        return "not in";
      },
    },
  ];

  protected readonly operator = this.RULE("operator", (): InfixOperator => this.OR(this.operators));

  private readonly literalForms: IOrAlt<Pick<Literal, "type" | "text">>[] = [
    {
      ALT: () => {
        const sign = this.OPTION(() => this.take(t.operator["-"])) ? "-" : "";
        const { image } = this.take(t.Numeral);
        return { type: /^\d+$/.test(image) ? "Int" : "Float", text: sign + image };
      },
    },
    { ALT: () => ({ type: "String", text: this.take(t.Text).value }) },
    ...(["true", "false", "True", "False"] as const).map((word) =>
      this.spelled({ type: "Bool", text: word.toLowerCase() } as const, keyword[word]),
    ),
    this.spelled({ type: "Null", text: "null" } as const, keyword.null),
  ];

  protected readonly literal = this.RULE("literal", (): Term => {
    const first = this.peek();
    const { type, text } = this.OR(this.literalForms);
    return { kind: "literal", type, text, span: this.since(first) };
  });

  protected readonly annotation = this.RULE("annotation", (): TypeSyntax => {
    this.take(t.Colon);
    return this.SUBRULE(this.type);
  });

  private readonly type = this.RULE("type", (): TypeSyntax => {
    this.descend();
    const first = this.peek();
    const parameter = this.OR<TypeSyntax>({
      DEF: [
        { ALT: () => this.SUBRULE(this.namedType) },
        { GATE: () => this.startsLabelled(t.Colon), ALT: () => this.SUBRULE(this.rowType) },
        {
          ALT: () => {
            const items = this.list(t.OpenParen, 1, (at) => this.subrule(at, this.type));
            return { kind: "tuple", items, span: this.since(first) };
          },
        },
      ],
      ERR_MSG: "a type",
    });
    const result = this.OPTION(() => {
      this.take(t.Arrow);
      return this.SUBRULE(this.type);
    });
    this.ascend();
    return result ? { kind: "function", parameter, result, span: this.since(first) } : parameter;
  });

  private readonly namedType = this.RULE("namedType", (): TypeSyntax => {
    const first = this.peek();
    const name = this.name();
    const argument = this.OPTION({
      GATE: () => !this.peek().startsLine,
      DEF: () => this.enclosed(t.OpenBracket, () => this.SUBRULE(this.type)),
    });
    const nullable = this.OPTION1(() => this.take(t.Question)) !== undefined;
    return { kind: "named", name, argument: argument ?? null, nullable, span: this.since(first) };
  });

  protected readonly rowType = this.RULE("rowType", (): RowType => {
    const first = this.peek();
    const fields = this.list(t.OpenParen, 1, (at) => ({
      label: this.name(t.Label, at),
      value: this.subrule(at, this.annotation),
    }));
    return { kind: "row", fields, span: this.since(first) };
  });

  protected readonly column = this.RULE("column", (): ColumnDeclaration => {
    const label = this.name(t.Label);
    const value = this.SUBRULE(this.annotation);
    const storage = this.OPTION(() => {
      this.take(keyword.as);
      const text = this.take(t.Text);
      return { text: text.value, span: this.since(text) };
    });
    return { label, value, storage: storage ?? null };
  });

  protected startsLabelled(separator: TokenType): boolean {
    return this.nextIs(separator, 3) && tokenMatcher(this.peek(2), t.Label);
  }

  /** An alternative that is one token and stands for a fixed result. */
  protected spelled<T>(result: T, type: TokenType): IOrAlt<T> {
    return {
      ALT: () => {
        this.take(type);
        return result;
      },
    };
  }
}
