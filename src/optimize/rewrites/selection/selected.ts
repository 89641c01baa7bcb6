import type { Definition } from "../../../normalize/ir.js";

/** What selection gives: the definitions that take a recursion's place, and a note about them. */
export interface Selected {
  readonly definitions: readonly Definition[];
  readonly detail: string;
}
