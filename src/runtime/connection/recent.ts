/** A cache of a bounded size, which drops the entry that was used longest ago. */
export class Recent<Value> {
  readonly #entries: Map<string, Value> = new Map();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  /** `onDrop` is told of the entry that makes room for a new one. */
  get(key: string, make: () => Value, onDrop?: (value: Value) => void): Value {
    const entries = this.#entries;
    const value = entries.get(key) ?? make();
    entries.delete(key);
    entries.set(key, value);
    if (entries.size > this.#most) {
      const [oldest, dropped] = entries.entries().next().value as [string, Value];
      entries.delete(oldest);
      onDrop?.(dropped);
    }
    return value;
  }

  /** Gives the values that it held. */
  clear(): Value[] {
    const values = [...this.#entries.values()];
    this.#entries.clear();
    return values;
  }
}
