// Adds to the error of a stopped run what was growing, and a cycle in the data if a short search finds one.
// The search starts once the run has cleaned up, and is made of ordinary runs, so it leaves no more behind than they do.
import { roundsParam, type LinkSearch, type Suspect } from "../../codegen/growth/suspect.js";
import { factsOf } from "../../diagnostics/facts.js";
import { withThousands } from "../../diagnostics/limits.js";
import { counted, escapeControls, shorten } from "../../diagnostics/wording.js";
import type { Row, Value } from "../../language/types.js";
import type { ExecutionOptions } from "../options.js";
import { shapeOf, type Shape } from "./link-graph.js";
import type { Task } from "../task.js";

/** Runs a query for links on the stopped run's database. */
export type LinkRunner<Query> = (query: Query, options: ExecutionOptions) => Task<Row[]>;

/** The rest of a second is for stopping a query that is still running then. */
const defaultSearchSeconds = 0.7;

const firstRounds = 3;

/** So many links arrive and are searched in a part of that time. A query for more is one for all. */
const manyLinks = 30_000;

/** More than these would take too long to search, even where they arrive in time. */
const mostLinks = 300_000;

/** Links that are this few after the first rounds hardly branch, so it may be cheap to follow them all. */
const fewLinks = 50;

/** The shape of all the links, or a cycle among those near the starts. Null if the time runs out first. */
function* search(
  linksWithin: (rounds: number, shareOfTime: number) => Task<Row[] | null>,
  rounds: number,
): Task<Shape | null> {
  function* tryRounds(rounds: number, shareOfTime: number): Task<Shape | number | null> {
    const rows = yield* linksWithin(rounds, shareOfTime);
    if (!rows || rows.length > mostLinks) return null;
    const shape = shapeOf(rows);
    return "cycle" in shape || !rows.some((row) => row.at(-1)) ? shape : rows.length;
  }
  for (;;) {
    const found = yield* tryRounds(rounds, 1);
    if (typeof found !== "number") return found;
    const all = found <= fewLinks && rounds <= firstRounds && (yield* tryRounds(-1, 0.6));
    if (all) return all as Shape;
    // Links that multiply as they have so far would be many after that number of rounds.
    const affordable = Math.floor(((rounds + 1) * Math.log(manyLinks)) / Math.log(found + 1)) - 1;
    rounds = affordable > rounds ? Math.min(affordable, 4 * (rounds + 1)) : -1;
  }
}

/** A text is in quotes unless it is one word, so that none can pass for a part of the message. */
function showValue(value: Value): string {
  if (Array.isArray(value)) return shorten(`[${value.map(showValue).join(", ")}]`, 60);
  const text = shorten(String(value), 40);
  return escapeControls(typeof value !== "string" || /^[\p{L}\d_.:@/-]+$/u.test(text) ? text : JSON.stringify(text));
}

function showCycle(cycle: readonly Row[], shown: number): string {
  const showKey = (key: Row): string => {
    const text = key.slice(0, shown).map(showValue).join(", ");
    return shown > 1 ? `(${text})` : text;
  };
  const isLong = cycle.length > 10;
  const stops = isLong ? [...cycle.slice(0, 5), null, ...cycle.slice(-2)] : cycle;
  const text = [...stops, ...cycle.slice(0, 1)].map((key) => (key ? showKey(key) : "…")).join(" → ");
  return isLong ? `${text} (${withThousands(cycle.length)} links)` : text;
}

function describe(
  name: string,
  { tables, shown, onCycle, listsPaths, isTested }: LinkSearch<unknown>,
  shape: Shape,
): string {
  if ("cycle" in shape)
    return `${name} ${isTested ? "may reach" : "reaches"} a cycle in ${tables}: ${showCycle(shape.cycle, shown)}\n${onCycle}`;
  const { links, paths, depth } = shape;
  const size =
    listsPaths && paths > links
      ? `it makes a row for each path, and its ${withThousands(links)} links form at least ${withThousands(Math.min(paths, 1e15))}`
      : `its longest path has ${counted(depth, "link")}`;
  return `${name} reaches no cycle in ${tables}, so it would end: ${size}`;
}

/** Changes the error, for the caller to throw. An overflow gets an addition only for a cycle, and an abort gets none. */
export function* diagnose<Query>(
  error: unknown,
  suspectsOf: () => readonly Suspect<Query>[],
  run: LinkRunner<Query>,
  { params = new Map(), signal, searchSeconds = defaultSearchSeconds }: ExecutionOptions,
): Task {
  const { growing, overflow } = factsOf(error);
  if (!(growing ?? overflow) || signal?.aborted) return;
  const deadline = Date.now() + 1000 * searchSeconds;
  let firstTook = 0;

  function* linksWithin(query: Query, rounds: number, shareOfTime: number): Task<Row[] | null> {
    const started = Date.now();
    const milliseconds = shareOfTime * (deadline - started);
    // On a busy machine, a query that cannot finish would take most of a second just to start and to stop.
    if (milliseconds <= firstTook) return null;
    const options = { params: new Map(params).set(roundsParam, BigInt(rounds)), timeout: milliseconds / 1000, signal };
    try {
      return yield* run(query, { ...options, strategy: "single" });
    } catch {
      // The run's own error matters more than whatever goes wrong here.
      return null;
    } finally {
      firstTook ||= Date.now() - started;
    }
  }

  // Of the parts of one `fix`, the worst counts.
  const verdicts = new Map<string, Readonly<{ gravity: number; text: string }>>();
  for (const { place, name, reason, links } of suspectsOf()) {
    const gravest = verdicts.get(place + name)?.gravity ?? (growing ? -1 : 1);
    if (gravest === 2 || growing?.includes(place) === false) continue;
    const shape =
      links && (yield* search((...more) => linksWithin(links.query, ...more), links.startsWidely ? 0 : firstRounds));
    const gravity = !shape ? 1 : "cycle" in shape ? 2 : links.isPartial ? 1 : 0;
    const text = shape && gravity !== 1 ? describe(name, links, shape) : reason;
    if (gravity > gravest) verdicts.set(place + name, { gravity, text });
  }
  const failure = error as Error;
  const { message } = failure;
  failure.message = [message, ...[...verdicts.values()].map(({ text }) => text)].join("\n");
  failure.stack = failure.stack?.replace(message, () => failure.message);
}
