import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { DuplicateCounters } from "../duplicates.js";
import type { Graph } from "../graph.js";
import type { Fix, FixParameter } from "../ir.js";
import type { IrNode } from "../nodes.js";

export interface Finding extends Pick<Diagnostic, "span" | "label" | "related"> {
  /** What the program does; the property's name is added to it. */
  readonly fault: string;
  /** What would go wrong, and on which engines. */
  readonly note: string;
  /** How to keep the property. */
  readonly remedy: string;
  /** What to know or do after an `allow`. */
  readonly ifAllowed: string;
}

/** Derives one property of one `fix`. It neither throws nor knows what is enforced. */
export type PropertyRule = (fix: Fix, graph: Graph, counters: DuplicateCounters) => Finding[];

/** Gives a parameter of the `fix` that occurs in a node, which makes the node recursive. */
export function recursionIn(fix: Fix, graph: Graph): (node: IrNode) => FixParameter | undefined {
  const own = new Map<object, FixParameter>(fix.relations.map(({ parameter }) => [parameter, parameter]));
  return (node) => {
    for (const variable of graph.infoOf(node).free) if (own.has(variable)) return own.get(variable);
    return undefined;
  };
}
