import type { Readable, Writable } from "node:stream";

export type OutputStream = Writable & { readonly isTTY?: boolean; readonly columns?: number };

/** What a command needs of its process. */
export interface CommandHost {
  readonly stdin: Readable;
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** From this call on, Ctrl-C and SIGTERM abort the signal and leave the command time to clean up. */
  interruption(): AbortSignal;
}

/** A second signal cannot be what forces an exit, since npm repeats the one that the terminal sends. */
const cleanUpMilliseconds = 5000;

export function processHost(): CommandHost {
  return {
    // Node.js sets up each stream when it is first touched, and most commands need only one.
    get stdin(): Readable {
      return process.stdin;
    },
    get stdout(): OutputStream {
      return process.stdout;
    },
    get stderr(): OutputStream {
      return process.stderr;
    },
    env: process.env,
    interruption(): AbortSignal {
      const controller = new AbortController();
      for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
        process.on(name, () => {
          controller.abort(name);
          setTimeout(() => process.exit(3), cleanUpMilliseconds).unref();
        });
      }
      return controller.signal;
    },
  };
}
