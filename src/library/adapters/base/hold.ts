// Libraries lend a connection for the length of a callback, and a driver keeps one until its `release`.

export interface Held<T> {
  readonly value: T;
  /** Returns from the callback, and settles once the library has taken the connection back. */
  readonly release: (broken: boolean) => Promise<void>;
}

/** `lend` is the library's call, as in `(use) => db.transaction(use)`. */
export function hold<T>(lend: (use: (value: T) => Promise<void>) => PromiseLike<unknown>): Promise<Held<T>> {
  return new Promise((resolve, reject) => {
    const lent: Promise<unknown> = Promise.resolve().then(() =>
      lend(
        (value) =>
          new Promise((finish) => {
            const release = async (broken: boolean): Promise<void> => {
              finish();
              // The run reports its own error for a connection that is lost.
              await (broken ? lent.catch(() => {}) : lent);
            };
            resolve({ value, release });
          }),
      ),
    );
    lent.catch(reject);
  });
}
