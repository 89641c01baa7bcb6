// A run is written once, for connections that answer at once and for those that answer later. So where one would write
// an async function, the runtime has a generator, a Task: `yield* task` and `yield* wait(call)` stand for `await`. A
// task is suspended only by a real promise, so on a synchronous connection it ends within the call that starts it.

export type Awaitable<T> = T | Promise<T>;

/** Like any generator, it does nothing until it is delegated to with `yield*`, or passed to `perform`. */
export type Task<T = void> = Generator<Promise<unknown>, T, unknown>;

/** Unlike `instanceof`, this holds where the global Promise is another realm's or a library's. */
export function isPromise<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === "function";
}

export function* wait<T>(value: Awaitable<T>): Task<T> {
  return isPromise(value) ? ((yield value) as T) : value;
}

async function resume<T>(task: Task<T>, step: IteratorResult<Promise<unknown>, T>): Promise<T> {
  while (!step.done) {
    step = await step.value.then(
      (value) => task.next(value),
      (error: unknown) => task.throw(error),
    );
  }
  return step.value;
}

/** Runs a task, and gives a promise only if it has to wait. */
export function perform<T>(task: Task<T>): Awaitable<T> {
  const step = task.next();
  return step.done ? step.value : resume(task, step);
}
