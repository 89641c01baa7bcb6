import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createProtocolConnection } from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { check, edges } from "./check.js";

const folder = mkdtempSync(join(tmpdir(), "rqlc-lsp-"));
const uriOf = (name) => pathToFileURL(join(folder, name)).href;
const published = new Map();
let server;
let client;
let opened = 0;

beforeAll(async () => {
  writeFileSync(join(folder, "schema é.rql"), `${edges}let near = (n) -> edges.filter((e) -> e.x == n)\n`);
  server = spawn(process.execPath, ["bin/rqlc.js", "lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  client = createProtocolConnection(server.stdout, server.stdin);
  client.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) => published.set(uri, diagnostics));
  client.listen();
  await client.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
  await client.sendNotification("initialized", {});
});

afterAll(async () => {
  await client.sendRequest("shutdown");
  const exit = once(server, "exit");
  await client.sendNotification("exit");
  expect((await exit)[0]).toBe(0);
  client.dispose();
  rmSync(folder, { recursive: true });
});

/** Opens a document in which `‸` marks the cursor. */
async function open(marked, uri = uriOf(`${++opened}.rql`)) {
  const document = TextDocument.create(uri, "rql", 1, marked.replace("‸", ""));
  const position = document.positionAt(marked.indexOf("‸"));
  const textDocument = { uri };
  const ask = (method, more) => client.sendRequest(`textDocument/${method}`, { textDocument, position, ...more });
  await client.sendNotification("textDocument/didOpen", {
    textDocument: { uri, languageId: "rql", version: 1, text: document.getText() },
  });
  return {
    document,
    ask,
    // The server answers in order, so once a request is back the diagnostics before it have come.
    diagnostics: () => ask("hover").then(() => published.get(uri)),
    edit: (change) =>
      client.sendNotification("textDocument/didChange", {
        textDocument: { uri, version: 2 },
        contentChanges: [change],
      }),
    close: () => client.sendNotification("textDocument/didClose", { textDocument }),
  };
}

describe("diagnostics", () => {
  test("follow the typing, in UTF-16 columns", async () => {
    const editor = await open(`${edges}edges.map((e) -> ("😀", e.z))`);
    const range = { start: { line: 1, character: 26 }, end: { line: 1, character: 27 } };
    expect(await editor.diagnostics()).toMatchObject([{ code: "P1", severity: 1, range }]);
    await editor.edit({ range, text: "x" });
    expect(await editor.diagnostics()).toEqual([]);
  });

  test("see unsaved edits of an import, and show its errors at the import", async () => {
    const editor = await open('# main\nimport "draft.rql"\nanswer');
    expect(await editor.diagnostics()).toMatchObject([{ code: "name" }]);
    const draft = await open("let answer = 42", uriOf("draft.rql"));
    expect(await editor.diagnostics()).toEqual([]);
    await draft.edit({ text: "let answer = 42 + true" });
    expect(await editor.diagnostics()).toMatchObject([
      { range: { start: { line: 1 } }, relatedInformation: [{ location: { uri: uriOf("draft.rql") } }] },
    ]);
    await draft.close();
    expect(await editor.diagnostics()).toMatchObject([{ code: "name" }]);
    expect(published.get(uriOf("draft.rql"))).toEqual([]);
  });

  test("obey the nearest rqlc.json, and say when it is wrong", async () => {
    mkdirSync(join(folder, "lax"));
    writeFileSync(join(folder, "lax/rqlc.json"), '{ "enforce": "none" }');
    const editor = await open(`${edges}fix(edges, (r) -> r)`, uriOf("lax/query.rql"));
    expect(await editor.diagnostics()).toEqual([]);
    writeFileSync(join(folder, "lax/rqlc.json"), '{ "enfroce": "none" }');
    await editor.edit({ text: "1" });
    expect(await editor.diagnostics()).toMatchObject([{ message: expect.stringContaining("enfroce") }]);
  });

  test("work in a document that was never saved", async () => {
    expect(await (await open("1 +", "untitled:Untitled-1")).diagnostics()).toMatchObject([{ code: "syntax" }]);
  });
});

test.each([
  ["ed‸ges", "edges: Query[(x: Int, y: Int)]"],
  ["edges.map((‸e) -> e.x)", "e: (x: Int, y: Int)"],
  ["edges.map((e) -> (half = e.x / e.‸y))", "y: Int"],
  ["edges.map((e) -> (ha‸lf = e.x / e.y))", "half: Int?"],
  ["let ‸next = (n) -> n + 0.5\nnext(1)", "next: (n: Int) -> Float"],
  ["si‸ze(edges)", "size(query): Int"],
  ["f‸ix(edges, (r) -> r)", "P5 set-semantics: **violated**"],
  ["f‸ix(edges, (r) -> r)", "termination: **not proved**, since its step gives a bag"],
  ["f‸ix(values(0), (r) -> for n in r where n < 9 yield n + 1)", "termination: proved, since `value` rises to a bound"],
  ["let all = fix(edges, distinct)\n‸all", "P4 linearity: holds"],
  ["let ‸fine = 1\nlet broken = (", "fine: Int"],
  ['table t in postgres (c: Int as "int4")\n‸t', "Stored in postgres as:\n- c: `integer`"],
])("hover in %j shows %s", async (text, shown) => {
  const { contents } = await (await open(edges + text)).ask("hover");
  expect(contents.value).toContain(shown);
});

test.each([
  ['import "schema é.rql"\nne‸ar(1)', "schema é.rql", 1, 4],
  ['import "schema é.rql"\n1.ne‸ar()', "schema é.rql", 1, 4],
  ['import "schema é.rql"\ntable(ed‸ges)', "schema é.rql", 0, 6],
  ['import "sch‸ema é.rql"', "schema é.rql", 0, 0],
  ["let a = 1\nlet f = (a) -> ‸a", undefined, 1, 9],
])("the definition in %j is found", async (text, file, line, character) => {
  const editor = await open(text);
  const uri = file ? uriOf(file) : editor.document.uri;
  expect(await editor.ask("definition")).toMatchObject({ uri, range: { start: { line, character } } });
});

test.each([
  ["edges.filter((e) -> e.‸ == 1)", ["x", "y"]],
  ["edges.filter((e) -> e.‸", ["x", "y"]],
  ["for a in edges, b in edges where a.y == b.‸", ["x", "y"]],
  ["groupBy(edges, (e) -> if e.‸", ["x", "y"]],
  ["leftJoin(edges, values((k = 1)), (a, b) -> b.‸)", ["k"]],
  ["fix(edges, (r) -> { let next = r.map((p) -> (x = p.‸", ["x", "y"]],
  ["let f = (row) -> (a = row.‸\nquery q = edges.map(f)", ["x", "y"]],
  ["let mine = (q) -> q\nedges.fi‸", ["filter", "mine"]],
  ["let mine = 1\nedges.map((row) -> ‸", ["row", "mine", "edges", "coalesce", "if"]],
  ["edges.map((row) -> ‸", ["round", "divide", "toInt", "split", "join", "addMonths", "item", "toList", "tree"]],
  ["edges.‸", ["numbered", "toList", "tree"]],
  ["table t(a: ‸", ["Int", "List"]],
  ["fix(edges, distinct, allow(‸))", ["P2", "P6", "termination"]],
  ["table t = a.b in ‸", ["postgres", "sqlite"]],
  ['table t in postgres (a: Int as "integer", b: String? as "va‸', ["text", "varchar", "citext"]],
  ['table t in duckdb (a: List[Int] as "‸")', ["bigint[]"]],
])("completion in %j offers %j", async (text, labels) => {
  const items = await (await open(edges + text)).ask("completion");
  expect(items.map(({ label }) => label)).toEqual(expect.arrayContaining(labels));
});

test("completion is silent in a comment, and quotes a column that needs it", async () => {
  expect(await (await open("# edges.‸")).ask("completion")).toEqual([]);
  const items = await (await open("values((`a b` = 1)).map((r) -> r.‸)")).ask("completion");
  expect(items[0]).toMatchObject({ label: "a b", insertText: "`a b`", detail: "Int" });
});

test("the quick fix allows termination where rqlc.json enforces it", async () => {
  mkdirSync(join(folder, "ending"));
  writeFileSync(join(folder, "ending/rqlc.json"), '{ "enforce": "termination" }');
  const editor = await open(`${edges}fix(edges, (r) -> r)`, uriOf("ending/query.rql"));
  const diagnostics = await editor.diagnostics();
  const [action] = await editor.ask("codeAction", { range: diagnostics[0].range, context: { diagnostics } });
  expect(TextDocument.applyEdits(editor.document, action.edit.changes[editor.document.uri])).toBe(
    `${edges}fix(edges, (r) -> r, allow(termination))`,
  );
});

test.each([
  ["fix(edges, (r) -> r)", "fix(edges, (r) -> r, allow(P5))"],
  ["edges.fix((r) -> r, # why\n)", "edges.fix((r) -> r, allow(P5), # why\n)"],
  ["fix(edges, (r) -> r, allow())", "fix(edges, (r) -> r, allow(P5))"],
  ["fix(edges, (r) -> unionAll(r, r), allow(P4))", "fix(edges, (r) -> unionAll(r, r), allow(P4, P5))"],
  ["fix(edges, (r) -> for a in r, b in edges yield a)", "fix(edges, (r) -> for a in r, b in edges yield a, allow(P5))"],
])("the quick fix mends %j", async (text, mended) => {
  const editor = await open(edges + text);
  const diagnostics = await editor.diagnostics();
  const actions = await editor.ask("codeAction", { range: diagnostics[0].range, context: { diagnostics } });
  expect(actions).toMatchObject([{ kind: "quickfix" }]);
  const edited = TextDocument.applyEdits(editor.document, actions[0].edit.changes[editor.document.uri]);
  expect(edited).toBe(edges + mended);
  expect(check(edited).diagnostics).toEqual([]);
});

describe("the graph library", () => {
  const library = 'import "rqlc:graph"\n';

  test("a definition opens its source, which has no errors there", async () => {
    const { uri, range } = await (await open(`${library}ser‸ies(1, 2)`)).ask("definition");
    const text = readFileSync(new URL(uri), "utf8");
    expect(text.split("\n")[range.start.line]).toMatch(/^let series = /);
    expect(await (await open(text, uri)).diagnostics()).toEqual([]);
    const entry = new URL("../graph.rql", uri);
    expect(await (await open(readFileSync(entry, "utf8"), entry.href)).diagnostics()).toEqual([]);
  });

  test("hover and completion describe its functions, and no others", async () => {
    const { contents } = await (await open(`${library}ser‸ies(1, 2)`)).ask("hover");
    expect(contents.value).toMatch(/series\(first, last\): Query\[\(value: Int\)\][^]*the Ints from/);
    const items = await (await open(`${library}‸`)).ask("completion");
    expect(items.find(({ label }) => label === "walk")).toMatchObject({
      detail: "walk(links, starts)",
      documentation: expect.stringContaining("a shortest way to each reachable node"),
    });
    expect(items.map(({ label }) => label)).not.toContain("complete");
  });
});
