// A statement that the application sent in the middle of a run would land in the run's transaction and under its
// settings, and could be cancelled or rolled back with it. So it waits at a gate until the run has cleaned up.
import { RqlError } from "../../diagnostics/error.js";

/** A gate starts closed. Each built-in driver hooks one into the place where its package sends a statement. */
export class Gate {
  readonly #resume: () => void | Promise<void>;
  #closed: boolean = true;
  #passing: boolean = false;
  #hasWaiting: boolean = false;
  #onWaiting: () => void = () => {};

  /** `resume` restores the driver's object, and sends what has waited, in its order. */
  constructor(resume: () => void | Promise<void>) {
    this.#resume = resume;
  }

  /** Lets a call of rqlc's own through the closed gate. */
  pass<T>(call: () => T): T {
    const outer = this.#passing;
    this.#passing = true;
    try {
      return call();
    } finally {
      this.#passing = outer;
    }
  }

  /** Whether the call that is being made on the driver has to wait. */
  get holds(): boolean {
    return this.#closed && !this.#passing;
  }

  noteWaiting(): void {
    if (!this.#hasWaiting) this.#onWaiting();
    this.#hasWaiting = true;
  }

  /** Calls the listener once, as soon as a statement waits. */
  onWaiting(listener: () => void): void {
    this.#onWaiting = listener;
    if (this.#hasWaiting) listener();
  }

  async open(): Promise<void> {
    if (!this.#closed) return;
    this.#closed = false;
    await this.#resume();
  }
}

/** Overrides a member of one object. Gives the function that restores it. */
export function override(object: object, name: string, descriptor: PropertyDescriptor): () => void {
  const before = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { configurable: true, ...descriptor });
  return () => void (before ? Object.defineProperty(object, name, before) : Reflect.deleteProperty(object, name));
}

/** No driver has a public way to reserve a connection, so each gate depends on a member that may be renamed. */
export function missingMember(driver: string, member: string): RqlError {
  const problem = `rqlc cannot share a connection of this version of ${driver}, which has no \`${member}\``;
  return new RqlError("database", `${problem}: pass a URL, a pool or an instance instead`);
}
