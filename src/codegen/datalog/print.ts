// The Datalog tree in Soufflé's syntax. Text from the program appears only in string literals and sanitized names.
import { at, unreachable } from "../../diagnostics/unreachable.js";
import { createNamer, nameEach } from "../../normalize/namer.js";
import { sqlSizeLimit } from "../sql/print.js";
import { rulesByHead } from "./tidy.js";
import { atom, atomsOf, compare, variable, type Atom, type DatalogProgram, type Functor } from "./tree.js";
import type { Input, Literal, Predicate, Rule, Term, Variable } from "./tree.js";
import { countOccurrences } from "./variables.js";

/** Soufflé's keywords, and the macros of the C preprocessor that it runs first. */
const reserved = new Set(
  `as autoinc band bnot bor brie bshl bshr bshru btree btree_delete bxor cat contains count debug_delta eqrel false
  inline input land lnot lor lxor magic match max mean min nil no_inline no_magic ord output overridable printsize range
  recursive_iteration_cnt stateful strlen substr sum to_float to_number to_string to_unsigned true
  number symbol unsigned float defined i386 linux unix RAM_DOMAIN_SIZE`.split(/\s+/),
);

export function identifier(name: string): string {
  const ascii = name.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W+/g, "_").slice(0, 200);
  const word = /^[a-z]/i.test(ascii) ? ascii : `x${ascii}`;
  return reserved.has(word) ? `${word}_` : word;
}

const escapes: Readonly<Record<string, string>> = {
  '"': '\\"',
  "\\": "\\\\",
  "\x07": "\\a",
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\v": "\\v",
  "\f": "\\f",
  "\r": "\\r",
};

/** Other control characters have no spelling. Values with one are refused earlier, so it can only be in a name. */
function quote(text: string): string {
  return `"${text.replace(/["\\]|[^ -\uffff]/g, (character) => escapes[character] ?? "\ufffd")}"`;
}

const infix: ReadonlySet<Functor> = new Set<Functor>(["+", "-", "*", "/", "%", "band", "bxor"]);

interface Names {
  readonly predicate: (predicate: Predicate) => string;
  readonly variable: (one: Variable) => string;
  /** Is given each constant as it is written, and throws once they are too long together. */
  readonly counted: (text: string) => string;
}

type ProgramNames = Omit<Names, "variable">;

function printTerm(term: Term, names: Names, nested = false): string {
  switch (term.kind) {
    case "variable":
      return names.variable(term);
    case "constant":
      return typeof term.value === "string"
        ? names.counted(quote(term.value))
        : nested && term.value < 0n
          ? `(${term.value})`
          : `${term.value}`;
    case "apply": {
      const operator = infix.has(term.functor) || term.functor === "lnot";
      const operands = term.operands.map((operand) => printTerm(operand, names, operator));
      if (!operator) return `${term.functor}(${operands.join(", ")})`;
      const text = term.functor === "lnot" ? `lnot ${operands.join()}` : operands.join(` ${term.functor} `);
      return nested ? `(${text})` : text;
    }
    default:
      return unreachable(term);
  }
}

function printLiteral(literal: Literal, names: Names): string {
  const list = (terms: readonly Term[]): string[] => terms.map((term) => printTerm(term, names));
  switch (literal.kind) {
    case "atom":
      return `${literal.negated ? "!" : ""}${names.predicate(literal.predicate)}(${list(literal.terms).join(", ")})`;
    case "comparison": {
      const { comparator, terms } = literal;
      return /[a-z]/.test(comparator)
        ? `${comparator}(${list(terms).join(", ")})`
        : list(terms).join(` ${comparator} `);
    }
    case "aggregation": {
      const head = [literal.function, ...list(literal.target ? [literal.target] : [])].join(" ");
      const body = [literal.atom, ...literal.tests].map((inner) => printLiteral(inner, names)).join(", ");
      return `${printTerm(literal.result, names)} = ${head} : { ${body} }`;
    }
    default:
      return unreachable(literal);
  }
}

function printRule(heads: readonly Atom[], body: Rule["body"], program: ProgramNames): string {
  const uses = countOccurrences([...heads, ...body]);
  // Under an aggregate, Soufflé may merge the rows that differ only in a `_`. A name such as `_x` keeps them apart.
  const ignorable = new Set(body.flatMap((literal) => (literal.kind === "atom" ? literal.terms : [])));
  const name = nameEach((one: Variable) => identifier(one.name));
  const spell = (one: Variable): string =>
    uses.get(one) !== 1 ? name(one) : ignorable.has(one) ? "_" : `_${name(one)}`;
  const names: Names = { ...program, variable: spell };
  const head = heads.map((one) => printLiteral(one, names)).join(" <= ");
  const literals = [...new Set(body.map((literal) => printLiteral(literal, names)))];
  if (literals.length === 0) return `${head}.`;
  const line = `${head} :- ${literals.join(", ")}.`;
  return line.length <= 120 ? line : `${head} :-\n  ${literals.join(",\n  ")}.`;
}

const inputOptions: Readonly<Record<Input["reads"], string>> = {
  rows: "rfc4180=true, headers=true",
  cells: "rfc4180=true",
  lines: 'delimiter="\\n"',
};

function printPredicate(predicate: Predicate, rules: readonly Rule[], names: ProgramNames): string {
  const name = names.predicate;
  const { attributes, input, subsumptions = [] } = predicate;
  const fresh = createNamer();
  const declared = attributes.map((one) => `${fresh(identifier(one.name))}: ${one.sort}`).join(", ");
  const lines = [`.decl ${name(predicate)}(${declared})${subsumptions.length > 0 ? " btree_delete" : ""}`];
  if (input) lines.push(`.input ${name(predicate)}(filename=${quote(input.file)}, ${inputOptions[input.reads]})`);
  lines.push(...new Set(rules.map(({ head, body }) => printRule([head], body, names))));
  for (const { differing, comparisons } of subsumptions) {
    const better = attributes.map((one, index) => (differing.includes(index) ? variable("better", one.sort) : one));
    const body = comparisons.map(({ index, comparator }) =>
      compare(at(better, index), comparator, at(attributes, index)),
    );
    lines.push(printRule([atom(predicate, attributes), atom(predicate, better)], body, names));
  }
  return lines.join("\n");
}

export function printProgram({ rules, output, problem }: DatalogProgram, tooLarge: () => never): string {
  let length = 0;
  const counted = (text: string): string => ((length += text.length) > sqlSizeLimit ? tooLarge() : text);
  const name = nameEach((predicate: Predicate) => identifier(predicate.name));
  const names: ProgramNames = { predicate: name, counted };
  const checks = rules.filter(({ head }) => head.predicate === problem);
  const answers = rules.filter(({ head }) => head.predicate !== problem);
  const mentionedIn = (some: readonly Rule[]): Predicate[] =>
    some.flatMap(({ head, body }) => [...atomsOf(body), head].map(({ predicate }) => predicate));
  const main = new Set(mentionedIn(answers).sort((a, b) => Number(!a.input) - Number(!b.input)));
  main.delete(output);
  name(output); // First, so that no other predicate takes the query's name.

  const byHead = rulesByHead(rules);
  const print = (predicate: Predicate): string => printPredicate(predicate, byHead.get(predicate) ?? [], names);
  const failed: Predicate = { name: "failed", attributes: [], role: "named" };
  const gate = checks.length > 0 ? [atom(failed, [], true)] : [];
  const results = (byHead.get(output) ?? []).map(({ head, body }) => ({ head, body: [...body, ...gate] }));
  const blocks = [...[...main].map(print), `${printPredicate(output, results, names)}\n.output ${name(output)}`];
  if (checks.length > 0) {
    const others = new Set(mentionedIn(checks).filter((one) => one !== problem && !main.has(one)));
    blocks.push(
      "// Checks. Souffle has no assertions, so a problem ends the run by being read as a number.",
      ...[...others, problem].map(print),
      `.decl ${name(failed)}()\n${name(failed)}() :- ${name(problem)}(message), to_number(message) = 0.`,
    );
  }
  const text = `${blocks.join("\n\n")}\n`;
  return text.length > sqlSizeLimit ? tooLarge() : text;
}
