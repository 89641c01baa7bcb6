// Chevrotain runs each rule once without input to record the grammar, so what looks into a result stands in ACTION.
import { type IOrAlt, type ParserMethod } from "chevrotain";
import { LimitExceeded, limits, withThousands } from "../diagnostics/limits.js";
import { type Span, through } from "../diagnostics/span.js";
import { LeafGrammar } from "./leaf-grammar.js";
import { chain, groupByPrecedence, type Infix } from "./precedence.js";
import type * as syntax from "./syntax.js";
import type { Item, Link, Term } from "./syntax.js";
import { keepDataInTables } from "./tokenize.js";
import * as t from "./tokens.js";

const { keyword } = t;

function requireFew(terms: readonly Term[]): void {
  const excess = terms[limits.arguments];
  if (!excess) return;
  const message = `there are more than ${withThousands(limits.arguments)} terms in these parentheses, which is the limit`;
  throw new LimitExceeded(excess.span, message, keepDataInTables);
}

export class Grammar extends LeafGrammar {
  constructor({ validate }: { readonly validate: boolean }) {
    super(validate);
    this.performSelfAnalysis();
  }

  readonly file = this.RULE("file", (): Item[] => {
    const items: Item[] = [];
    this.ACTION(() => this.expectItem());
    this.MANY(() => {
      const item = this.recoverable(() => this.SUBRULE(this.item));
      if (item) items.push(item);
      this.OPTION(() => this.take(t.Semicolon));
      this.ACTION(() => this.expectItem());
    });
    return items;
  });

  private readonly item = this.RULE("item", (): Item =>
    this.OR<Item>([
      { ALT: () => this.SUBRULE(this.import) },
      { GATE: () => !this.nextIs(t.OpenParen, 2), ALT: () => this.SUBRULE(this.table) },
      { ALT: () => this.SUBRULE(this.param) },
      { ALT: () => this.SUBRULE(this.let) },
      { ALT: () => this.SUBRULE(this.query) },
      {
        ALT: () => {
          const body = this.SUBRULE(this.term);
          return { kind: "query", name: null, body, span: body.span };
        },
      },
    ]),
  );

  private readonly import = this.RULE("import", (): Item => {
    this.take(keyword.import);
    const path = this.take(t.Text);
    return { kind: "import", path: path.value, span: this.since(path) };
  });

  private readonly table = this.RULE("table", (): Item => {
    const first = this.take(keyword.table);
    const name = this.name();
    const path: syntax.Name[] = [];
    this.OPTION(() => {
      this.take(t.Equals);
      this.AT_LEAST_ONE_SEP({ SEP: t.Dot, DEF: () => path.push(this.name(t.Label)), ERR_MSG: "a name" });
    });
    const engine = this.OPTION1(() => {
      this.take(keyword.in);
      return this.name(t.Name, 1);
    });
    const columns = this.list(t.OpenParen, 1, (at) => this.subrule(at, this.column));
    const span = this.since(first);
    return { kind: "table", name, path: path.length > 0 ? path : [name], engine: engine ?? null, columns, span };
  });

  private readonly param = this.RULE("param", (): Item => {
    const first = this.take(keyword.param);
    const name = this.name();
    const type = this.SUBRULE(this.annotation);
    const value = this.OPTION(() => {
      this.take(t.Equals);
      return this.SUBRULE(this.postfix);
    });
    return { kind: "param", name, type, default: value ?? null, span: this.since(first) };
  });

  private readonly let = this.RULE("let", (): syntax.Let => {
    const first = this.take(keyword.let);
    const names = this.OR({
      DEF: [{ ALT: () => [this.name()] }, { ALT: () => this.list(t.OpenParen, 1, (at) => this.name(t.Name, at)) }],
      ERR_MSG: "a name",
    });
    const type = this.OPTION(() => this.SUBRULE(this.annotation)) ?? null;
    this.take(t.Equals);
    return { kind: "let", names, type, value: this.SUBRULE(this.term), span: this.since(first) };
  });

  private readonly query = this.RULE("query", (): Item => {
    const first = this.take(keyword.query);
    const name = this.name();
    this.take(t.Equals);
    return { kind: "query", name, body: this.SUBRULE(this.term), span: this.since(first) };
  });

  private readonly termForms: IOrAlt<Term>[] = [
    {
      GATE: () => (this.afterGroup() ?? this.peek(2)).tokenType === t.Arrow,
      ALT: () => this.SUBRULE(this.lambda),
    },
    { ALT: () => this.SUBRULE(this.for) },
    { ALT: () => this.SUBRULE(this.if) },
    { ALT: () => this.operation() },
  ];

  private readonly term = this.RULE("term", (): Term => {
    this.descend();
    const term = this.OR(this.termForms);
    this.ascend();
    return term;
  });

  private readonly lambda = this.RULE("lambda", (): Term => {
    const first = this.peek();
    const binders = this.OR<syntax.Binder[]>([
      { ALT: () => this.list(t.OpenParen, 0, (at) => this.subrule(at, this.binder)) },
      { ALT: () => [{ name: this.name(), type: null }] },
    ]);
    this.take(t.Arrow);
    return { kind: "lambda", binders, body: this.SUBRULE(this.term), span: this.since(first) };
  });

  private readonly binder = this.RULE("binder", (): syntax.Binder => ({
    name: this.name(),
    type: this.OPTION(() => this.SUBRULE(this.annotation)) ?? null,
  }));

  private readonly for = this.RULE("for", (): Term => {
    const first = this.take(keyword.for);
    const generators: syntax.Generator[] = [];
    const generator = (at: number): void => {
      const name = this.name(t.Name, at);
      this.take(keyword.in, at);
      generators.push({ name, source: this.subrule(at, this.postfix) });
    };
    generator(0);
    this.MANY({
      GATE: () => !this.nextIs(keyword.where, 2) && !this.nextIs(keyword.yield, 2),
      DEF: () => {
        this.take(t.Comma);
        generator(1);
      },
    });
    this.OPTION1(() => this.take(t.Comma, 1));
    const condition = this.OPTION(() => {
      this.take(keyword.where);
      return this.SUBRULE(this.term);
    });
    this.take(keyword.yield);
    const result = this.SUBRULE1(this.term);
    return { kind: "for", generators, condition: condition ?? null, result, span: this.since(first) };
  });

  private readonly if = this.RULE("if", (): Term => {
    const first = this.peek();
    const branches: syntax.Branch[] = [];
    this.AT_LEAST_ONE(() => {
      const span = this.since(this.take(keyword.if));
      const condition = this.SUBRULE(this.term);
      this.take(keyword.then);
      branches.push({ condition, result: this.SUBRULE1(this.term), span });
      this.take(keyword.else);
    });
    return { kind: "if", branches, otherwise: this.SUBRULE2(this.term), span: this.since(first) };
  });

  private operation(): Term {
    const first = this.SUBRULE(this.operand);
    const rest: Infix[] = [];
    this.MANY(() => {
      const start = this.peek();
      const operator = this.SUBRULE(this.operator);
      rest.push({ operator, focus: this.since(start), right: this.SUBRULE1(this.operand) });
    });
    return this.ACTION(() => groupByPrecedence(first, rest));
  }

  private readonly operand = this.RULE("operand", (): Term => {
    const prefixes: { operator: "!" | "-"; focus: Span }[] = [];
    this.MANY({
      GATE: () => this.nextIs(t.Bang) || !this.nextIs(t.Numeral, 2),
      DEF: () => {
        const operator = this.OR<"!" | "-">([this.spelled("!", t.Bang), this.spelled("-", t.operator["-"])]);
        prefixes.push({ operator, focus: this.since(this.peek(0)) });
      },
    });
    const head = this.SUBRULE(this.postfix);
    const link = (prefix: (typeof prefixes)[number]): Link => ({
      kind: "unary",
      ...prefix,
      span: through(prefix.focus, head.span),
    });
    return this.ACTION(() => chain(head, prefixes.reverse().map(link)));
  });

  private readonly postfix = this.RULE("postfix", (): Term => {
    const first = this.peek();
    const head = this.SUBRULE(this.atom);
    const links: Link[] = [];
    this.MANY({
      GATE: () => this.nextIs(t.Dot) || !this.peek().startsLine,
      DEF: () => links.push(this.OR<Link>([{ ALT: () => this.member(first) }, { ALT: () => this.call(first) }])),
    });
    return this.ACTION(() => chain(head, links));
  });

  private member(first: t.Token): Link {
    this.take(t.Dot);
    const start = this.peek();
    const name = this.OR1({
      DEF: [{ ALT: () => this.name(t.Label) }, { ALT: () => ({ ...this.name(t.Position), text: `_${start.image}` }) }],
      ERR_MSG: "a column or a function",
    });
    const operands = this.OPTION({
      GATE: () => !this.peek().startsLine && start.tokenType !== t.Position,
      DEF: () => this.SUBRULE(this.terms),
    });
    const place = { focus: this.since(start), span: this.since(first) };
    return operands ? { kind: "method", name, operands, ...place } : { kind: "field", label: name, ...place };
  }

  private call(first: t.Token): Link {
    const operands = this.SUBRULE1(this.terms);
    const span = this.since(first);
    return { kind: "call", operands, focus: span, span };
  }

  private readonly terms: ParserMethod<[], Term[]> = this.RULE("terms", (): Term[] => {
    const terms = this.parsedAhead(this.terms) ?? this.list(t.OpenParen, 0, (at) => this.subrule(at, this.term));
    this.ACTION(() => requireFew(terms));
    return terms;
  });

  private readonly atomForms: IOrAlt<Term>[] = [
    { ALT: () => this.SUBRULE(this.literal) },
    {
      ALT: () => {
        const name = this.name();
        return { kind: "name", name, span: name.span };
      },
    },
    {
      ALT: () => {
        const first = this.take(keyword.table);
        const name = this.enclosed(t.OpenParen, () => this.name(t.Name, 1));
        return name ? { kind: "table", name, span: this.since(first) } : { kind: "error", span: this.since(first) };
      },
    },
    { GATE: () => this.startsLabelled(t.Equals), ALT: () => this.SUBRULE(this.row) },
    { ALT: () => this.sequence("tuple", () => this.SUBRULE(this.terms)) },
    { ALT: () => this.sequence("list", () => this.list(t.OpenBracket, 0, (at) => this.subrule(at, this.term))) },
    { ALT: () => this.SUBRULE(this.block) },
    {
      ALT: () => {
        const first = this.take(keyword.empty);
        const type = this.enclosed(t.OpenBracket, () => this.SUBRULE(this.rowType));
        return type ? { kind: "empty", type, span: this.since(first) } : { kind: "error", span: this.since(first) };
      },
    },
  ];

  private readonly atom = this.RULE("atom", (): Term => this.OR(this.atomForms));

  private sequence(kind: "tuple" | "list", items: () => Term[]): Term {
    const first = this.peek();
    return { kind, items: items(), span: this.since(first) };
  }

  private readonly row: ParserMethod<[], Term> = this.RULE("row", (): Term => {
    const ready = this.parsedAhead(this.row);
    if (ready) return ready;
    const first = this.peek();
    const fields = this.list(t.OpenParen, 1, (at) => {
      const label = this.name(t.Label, at);
      this.take(t.Equals, at);
      return { label, value: this.subrule(at, this.term) };
    });
    return { kind: "row", fields, span: this.since(first) };
  });

  private readonly block: ParserMethod<[], Term> = this.RULE("block", (): Term => {
    const ready = this.parsedAhead(this.block);
    if (ready) return ready;
    const first = this.peek();
    const lets: syntax.Let[] = [];
    const result = this.enclosed(t.OpenBrace, () => {
      this.MANY(() => {
        lets.push(this.SUBRULE(this.let));
        this.OPTION(() => this.take(t.Semicolon));
      });
      return this.SUBRULE(this.term);
    });
    const span = this.since(first);
    return { kind: "block", lets, result: result ?? { kind: "error", span }, span };
  });

  protected ruleForGroup(): () => unknown {
    if (this.nextIs(t.OpenBrace)) return this.block;
    return this.startsLabelled(t.Equals) ? this.row : this.terms;
  }
}
