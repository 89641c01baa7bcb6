import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { Grammar } from "../../src/parser/grammar.js";
import { reservedWords } from "../../src/parser/names.js";
import { scan } from "../../src/parser/scan.js";
import { createLexer, tokenize } from "../../src/parser/tokenize.js";
import { typeNames } from "../../src/typecheck/annotations.js";
import { builtins } from "../../src/typecheck/builtins/index.js";
import { caseTexts } from "./check.js";
import { ebnf, railroadPage } from "./grammar-files.js";

test("the patterns and the grammar pass Chevrotain's validations, and skipping those changes no result", () => {
  const lexer = createLexer({ validate: true });
  const parsers = [true, false].map((validate) => new Grammar({ validate }));
  const rare =
    "import 'a'; param p: (List[Int?], Int) -> Int = -1; table t = s.t(a: Int); query q = { let (a, b) = if !a then [] else empty[(a: Int)] }";
  const brief = ({ image, tokenType }) => `${tokenType.name} ${image}`;
  for (const text of [...caseTexts(), rare]) {
    const file = { path: "query.rql", text };
    expect(tokenize(file, Infinity).tokens.map(brief).join()).toBe(lexer.tokenize(text).tokens.map(brief).join());
    const [slow, quick] = parsers.map((parser) => {
      const { tokens, diagnostics } = scan(file);
      return JSON.stringify([parser.read(file, tokens, diagnostics), diagnostics], (key, value) =>
        key === "file" ? undefined : value,
      );
    });
    expect(quick).toBe(slow);
  }
});

test("the EBNF is current", async () => {
  await expect(ebnf()).toMatchFileSnapshot("../../grammar/rql.ebnf");
});

test("the railroad page is current", async () => {
  await expect(railroadPage()).toMatchFileSnapshot("../../grammar/railroad.html");
});

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const highlighter = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync("grammar/rql.tmLanguage.json", "utf8")),
}).loadGrammar("source.rql");

function scopeOf(line, piece) {
  const offset = line.indexOf(piece);
  const { tokens } = highlighter.tokenizeLine(line, textmate.INITIAL);
  return tokens.find(({ endIndex }) => offset < endIndex).scopes.at(-1);
}

test("the TextMate grammar knows every keyword, type and built-in", () => {
  for (const word of reservedWords) expect(scopeOf(word, word), word).toMatch(/^keyword|^constant/);
  for (const word of typeNames) expect(scopeOf(word, word), word).toBe("support.type.rql");
  for (const word of builtins.keys()) expect(scopeOf(`${word}(x)`, word), word).toBe("support.function.rql");
});

test.each([
  ['"a # b" # note', "note", "comment.line.number-sign.rql"],
  ['"a # b" # note', "b", "string.quoted.double.rql"],
  ['"a\\n"', "\\n", "constant.character.escape.rql"],
  ["row.in", "in", "variable.other.property.rql"],
  ["(table = 1)", "table", "variable.other.property.rql"],
  ["`for sale`", "for", "variable.other.quoted.rql"],
  ["größe2 + 2e-3", "2", "variable.other.rql"],
  ["x + 2e-3", "-3", "constant.numeric.rql"],
  ["query team = q", "team", "entity.name.rql"],
])("in %s the TextMate grammar takes %s for %s", (line, piece, scope) => {
  expect(scopeOf(line, piece)).toBe(scope);
});

test("the language page lists every built-in", () => {
  const page = readFileSync("docs/language.md", "utf8");
  expect([...builtins.keys()].filter((name) => !page.includes(`\`${name}(`))).toEqual([]);
});
