export type Timer = ReturnType<typeof setTimeout>;

/** Ends early if the signal fires. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", wake);
  });
}

/** Keeps a timer from holding a Node.js process open. Elsewhere a timer is only a number. */
export function unref(timer: Timer): Timer {
  return typeof timer === "object" ? timer.unref() : timer;
}
