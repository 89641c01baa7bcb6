// The module that `rqlc generate` writes, built and called as an application would.
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { transform } from "esbuild";
import { main } from "../../src/cli/main.js";
import * as runtime from "../../src/library/runtime.js";
import type { Field } from "../../src/language/result.js";
import type { Row, Value } from "../../src/language/types.js";
import type { Call } from "./emitted.js";
import type { Scratch } from "./scratch.js";

type Generated = (db: object, params: object, options: runtime.CallOptions) => Promise<Record<string, unknown>[]>;

async function generate(source: string, flags: readonly string[]): Promise<string> {
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const printed = Promise.all([text(stdout), text(stderr)]);
  const stdin = Readable.from([Buffer.from(source)]);
  const host = { stdin, stdout, stderr, env: {}, interruption: () => new AbortController().signal };
  const code = await main(["generate", "-", "--enforce", "none", ...flags], host);
  for (const stream of [stdout, stderr]) stream.end();
  const [module, messages] = await printed;
  if (code !== 0) throw new Error(`rqlc generate exited with ${code}: ${messages}`);
  return module;
}

async function load(module: string): Promise<Generated> {
  const { code } = await transform(module, { loader: "ts", format: "cjs" });
  const loaded = { exports: {} };
  const addOns = new Map<string, object>();
  for (const [path, name] of code.matchAll(/(?<=require\(")rqlc\/add-ons\/([\w-]+)/g))
    addOns.set(path, await import(`../../src/library/add-ons/${name}.ts`));
  new Function("module", "require", code)(loaded, (name: string) => addOns.get(name) ?? runtime);
  return Object.values<Generated>(loaded.exports)[0]!;
}

/** The first function of the module that is generated from the source. */
export async function generatedFunction(source: string, flags: readonly string[]): Promise<Generated> {
  return load(await generate(source, flags));
}

function cellsOf(row: Record<string, unknown>, fields: readonly Field[]): Row {
  return fields.flatMap((field) =>
    "index" in field ? [row[field.label] as Value] : cellsOf(row[field.label] as typeof row, field.fields),
  );
}

export async function moduleRows(
  scratch: Scratch,
  call: Call,
  strategy: runtime.CallOptions["strategy"],
): Promise<Row[]> {
  const { source, layout, params, optimize, timeout } = call;
  const query = await generatedFunction(source, ["--dialect", scratch.engine, ...(optimize ? [] : ["--no-optimize"])]);
  const db = await scratch.application();
  const callOnce = () => query(db, Object.fromEntries(params), { strategy, timeout, bigint: true });
  // The first call goes the way that `run` does. A later one relies on a memo, and on a statement that was kept.
  await callOnce();
  const rows = await callOnce();
  const flat = (row: (typeof rows)[number]): Row[] => [
    cellsOf(row, layout.fields),
    ...(layout.tree ? (row.children as typeof rows).flatMap(flat) : []),
  ];
  return rows.flatMap(flat);
}
