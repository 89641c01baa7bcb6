import type { Diagnostic, DiagnosticCode, Label } from "../diagnostics/diagnostic.js";
import { LimitExceeded, limits, withThousands } from "../diagnostics/limits.js";
import type { Span } from "../diagnostics/span.js";
import type { Name } from "../parser/syntax.js";
import type { Column } from "../language/types.js";
import { Graph } from "./graph.js";
import type { Aggregate, Fix, Termination, Violation } from "./ir.js";
import { type Allowance, type Denotation, unknown } from "./denotation.js";
import { Narrowing } from "./narrowing.js";
import type { Variable } from "./nodes.js";

export type Details = Pick<Diagnostic, "label" | "related" | "notes" | "hints"> & { readonly code?: DiagnosticCode };

/** The aggregates that the function of an `agg` or a `groupBy` has asked for so far. */
export interface Grouping {
  /** Stands for the finished group: its keys, then its aggregates. */
  readonly row: Variable;
  readonly keyCount: number;
  readonly aggregates: Aggregate[];
}

/** A variable whose function is being checked. */
export interface OpenBinder {
  readonly variable: Variable;
  readonly grouping?: Grouping;
}

/** One expansion of a `fix` in the source. */
export interface FixUse {
  readonly span: Span;
  /** Missing where an error kept it from being built. */
  readonly fix?: Fix;
  /** The fix's own list, which is filled once the whole program is built. */
  readonly violations: Violation[];
  /** The fix's own verdict, which is set at the same time. */
  readonly termination: Termination;
  readonly allowances: readonly Allowance[];
  readonly caller: Span | undefined;
  /** In a function that is never called, so its arguments were made up. */
  readonly isTrial: boolean;
}

/** The column types last inferred for a `fix`, and for the fixes in its step, in the order in which they occur. */
export interface InferredColumns {
  columns: readonly (readonly Column[])[];
  readonly inner: InferredColumns[];
  /** The index in `inner` of the next `fix` that this pass over the step will reach. */
  nextInner: number;
}

/** Lets an editor see what the checker sees. */
export interface Observer {
  /** A name, a label or a call has this denotation; in a function, once for each call. */
  denotation?(span: Span, denotation: Denotation): void;
  /** A column or a method is asked of this. */
  member?(name: Name, receiver: Denotation): void;
  /** The declarations in scope at a name. */
  scope?(name: Name, visible: () => Name[]): void;
}

/** An error inside a function may be the fault of the call. */
export function withCaller(related: readonly Label[], span: Span, caller: Span | undefined): readonly Label[] {
  const isElsewhere = caller && (caller.file !== span.file || span.start < caller.start || caller.end < span.end);
  return isElsewhere ? [...related, { span: caller, text: "in this call" }] : related;
}

/** Thrown to give up one operation, whose result is then unknown. One object, since no stack trace is wanted. */
const abandoned = new Error("the operation has an error");

/** The state of one check. */
export class CheckContext {
  readonly graph = new Graph();
  readonly narrowing = new Narrowing(this.graph);
  readonly diagnostics: Diagnostic[] = [];
  readonly binders: OpenBinder[] = [];
  readonly fixes: FixUse[] = [];
  /** For each function that nothing has called yet, how to check it anyway; null once something has. */
  readonly trials = new Map<object, (() => void) | null>();
  /** The call, outside any function, that is being expanded. */
  caller: Span | undefined;
  /** The column types of the innermost `fix` whose step is being checked. */
  inferred: InferredColumns | undefined;
  /** The call that is the whole of the current query, where `run` may stand. */
  wholeQuery: Span | undefined;
  isTrial = false;
  /** Counts the places where an error has left something out of the IR. */
  gaps = 0;
  #depth = 0;

  constructor(
    /** The declaration that each name refers to. Built-ins have none. */
    readonly declarations: ReadonlyMap<Name, Name>,
    readonly observer: Observer,
  ) {}

  report(span: Span, message: string, details: Details = {}): void {
    const related = withCaller(details.related ?? [], span, this.caller);
    this.graph.spend(100, span); // An error costs far more than a step, and a function may repeat it at every call.
    this.diagnostics.push({ code: "type", severity: "error", message, span, ...details, related });
  }

  fail(span: Span, message: string, details?: Details): never {
    this.report(span, message, details);
    return this.abandon();
  }

  /** Gives up without a diagnostic, because the cause has been reported. */
  abandon(): never {
    throw abandoned;
  }

  /** The result of an operation that was given up. Anything else that was thrown goes on. */
  recover(error: unknown): Denotation {
    if (error !== abandoned) throw error;
    this.gaps++;
    return unknown;
  }

  attempt(operation: () => Denotation): Denotation {
    try {
      return operation();
    } catch (error) {
      return this.recover(error);
    }
  }

  /** Checks the body of a function that binds a row. */
  withBinder<T>(binder: OpenBinder, check: () => T): T {
    this.binders.push(binder);
    try {
      return check();
    } finally {
      this.binders.pop();
    }
  }

  /** `levels` is more than one for what takes more of the stack than a term does. */
  descend(span: Span, levels: number = 1): void {
    this.graph.spend(1, span);
    this.#depth += levels;
    if (this.#depth <= limits.callDepth) return;
    throw new LimitExceeded(
      this.graph.placeOf(span),
      `expanding functions goes more than ${withThousands(limits.callDepth)} levels deep here, which is the limit`,
      "a function cannot call itself, even by way of an argument: `fix` is the only recursion",
    );
  }

  ascend(levels: number = 1): void {
    this.#depth -= levels;
  }

  /** Notes how to check a function that may never be called. */
  defer(key: object, trial: () => void): void {
    if (!this.trials.has(key)) this.trials.set(key, trial);
  }

  markCalled(key: object): void {
    this.trials.set(key, null);
  }
}
