// Where a person would break an expression. Templates are free text, so this reads the structure off their tokens.
// It only ever changes white space between tokens: a name that it takes for a keyword costs looks, and not meaning.
import { group, hang, indent, line, sequence, softLine, widthOf, type Doc } from "./document.js";
import type { Token } from "./tokens.js";

type Tokens = readonly Token[];

const words = (list: string): ReadonlySet<string> => new Set(list.split(","));

const clauses = words(
  "SELECT,FROM,JOIN,LEFT JOIN,CROSS JOIN,WHERE,GROUP BY,HAVING,PARTITION BY,ORDER BY,LIMIT,OFFSET,UNION,UNION ALL",
);
const clauseStarts = words("SELECT,WITH,PARTITION BY,ORDER BY");
const arms = words("WHEN,ELSE");
const [then, comma, or, and] = [words("THEN"), new Set([","]), words("OR"), words("AND")];
const comparisons = words("AS,=,<>,<,<=,>,>=,<=>,IS DISTINCT FROM,IS NOT DISTINCT FROM");
const [sums, products] = [words("+,-,||"), words("*,/,%,//,DIV")];

/** Brackets around no more than this are never opened up. */
const short = 16;

/** So many short items are a list of values, which fills its lines. */
const manyValues = 8;

/** Cuts before each of the words. A sign is no operator, as no space follows it, and nor is the AND of a BETWEEN. */
function cut(tokens: Tokens, before: ReadonlySet<string>): Tokens[] {
  const pieces: Tokens[] = [];
  let [start, isBetween] = [0, false];
  tokens.forEach(({ word, isSpaced }, index) => {
    const isCut = before.has(word) && (isSpaced || word === ",") && tokens[index + 1]?.isSpaced;
    if (isCut && index > 0 && !(isBetween && word === "AND")) pieces.push(tokens.slice(start, (start = index)));
    if (word === "BETWEEN" || word === "AND") isBetween = word === "BETWEEN";
  });
  return start === 0 ? [tokens] : [...pieces, tokens.slice(start)];
}

function unbroken(tokens: Tokens): Doc {
  const parts: Doc[] = [];
  let text = "";
  tokens.forEach(({ doc, isSpaced }, index) => {
    if (isSpaced && index > 0) text += " ";
    if (typeof doc === "string") text += doc;
    else {
      parts.push(text, doc);
      text = "";
    }
  });
  return parts.length === 0 ? text : sequence([...parts, text]);
}

/** A piece that starts with its operator or keyword. */
function led([first, ...rest]: Tokens, inner: (tokens: Tokens) => Doc): Doc {
  return sequence([first?.doc ?? "", rest[0]?.isSpaced ? " " : "", inner(rest)]);
}

/** Operands of one precedence. `arrange` is given the first, and the others with their operators. */
function level(
  operators: ReadonlySet<string>,
  inner: (tokens: Tokens) => Doc,
  arrange: (first: Doc, others: readonly Doc[]) => Doc,
): (tokens: Tokens) => Doc {
  return (tokens) => {
    if (!tokens.some(({ word }) => operators.has(word))) return inner(tokens);
    const [first = [], ...others] = cut(tokens, operators);
    const rest = others.map((piece) => led(piece, inner));
    return rest.length === 0 ? inner(first) : arrange(inner(first), rest);
  };
}

const onLines = (docs: readonly Doc[]): Doc[] => docs.flatMap((doc) => [line, doc]);
const aligned = (first: Doc, others: readonly Doc[]): Doc => group([first, ...onLines(others)]);
const indented = (first: Doc, others: readonly Doc[]): Doc => group([indent([first, ...onLines(others)])]);
const hanging = (first: Doc, others: readonly Doc[]): Doc => sequence([first, ...others.map(hang)]);

const arithmetic = level(sums, level(products, unbroken, hanging), (first, others) =>
  (others.length === 1 ? hanging : indented)(first, others),
);
const comparison = level(comparisons, arithmetic, hanging);

/** What stands alone within brackets has its AND and OR under its first operand. */
const alone = level(or, level(and, comparison, indented), aligned);
const conjunction = level(and, comparison, aligned);
const condition = level(or, level(and, comparison, indented), indented);

/** The items between commas, with breaks that belong to the enclosing group. */
function items(tokens: Tokens): Doc[] {
  const pieces = cut(tokens, comma);
  if (pieces.length === 1) return [(tokens.some(({ word }) => word === "OR") ? alone : conjunction)(tokens)];
  const docs = pieces.map((piece, index) => condition(index > 0 ? piece.slice(1) : piece));
  const fills = docs.length >= manyValues && docs.every((doc) => widthOf(doc) <= 2.5 * short);
  return docs.flatMap((doc, index) => (index === 0 ? [doc] : fills ? [",", group([line, doc])] : [",", line, doc]));
}

function clause(tokens: Tokens): Doc {
  const [first, second] = tokens;
  if (!first || !clauses.has(first.word) || !second?.isSpaced) return group(items(tokens));
  if (!tokens.some(({ word }) => word === ",")) return led(tokens, condition);
  return group([first.doc, indent([line, ...items(tokens.slice(1))])]);
}

function bracketed(open: Token, inside: Tokens, close: Token): Doc {
  const whole = [open, ...inside, close];
  const isTight = !inside[0]?.isSpaced && !close.isSpaced;
  const isShort = inside.reduce((sum, { doc }) => sum + widthOf(doc), 0) <= short;
  if (!isTight || isShort || (inside.length === 1 && inside[0]?.word !== "END")) return unbroken(whole);
  const isQuery = clauseStarts.has(inside[0]?.word ?? "");
  const body = isQuery ? onLines(cut(inside, clauses).map(clause)).slice(1) : items(inside);
  return group([open.doc, indent([softLine, ...body]), softLine, close.doc]);
}

function arm(tokens: Tokens): Doc {
  const [test = [], ...results] = cut(tokens, then);
  return group([led(test, condition), indent(onLines(results.map((result) => led(result, condition))))]);
}

function choice(open: Token, inside: Tokens, close: Token): Doc {
  const [first = [], ...others] = cut([open, ...inside], arms);
  return group([unbroken(first), indent(onLines(others.map(arm))), close.isSpaced ? line : "", close.doc]);
}

const closers: Readonly<Record<string, string>> = { "(": ")", "[": "]", CASE: "END" };

/** Makes one token of each pair of brackets and each CASE, from the inside out. */
function nested(tokens: Tokens): Tokens {
  const done: Token[] = [];
  const starts: number[] = [];
  for (const token of tokens) {
    const open = done[starts.at(-1) ?? -1];
    if (open && token.word === closers[open.word]) {
      const inside = done.splice(starts.pop() ?? 0).slice(1);
      const isCase = token.word === "END";
      const doc = (isCase ? choice : bracketed)(open, inside, token);
      done.push({ doc, word: isCase ? "END" : "", isSpaced: open.isSpaced });
    } else {
      if (Object.hasOwn(closers, token.word)) starts.push(done.length);
      done.push(token);
    }
  }
  return done;
}

export function expression(tokens: Tokens): Doc {
  return condition(nested(tokens));
}
