// Repeats a piece of work whenever a file that it read changes.
import { basename, dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { watch, type FSWatcher } from "chokidar";
import { RqlError } from "../../diagnostics/error.js";
import { at } from "../../diagnostics/unreachable.js";
import { fileProblem } from "../../node/files/file-problem.js";
import { isProgramName, isSearched } from "../sources.js";

/** An editor's save, or a checkout, is a burst of changes. */
const settleMilliseconds = 60;

/** The work so far has only read. It is finished once nothing that it read can have changed unseen. */
export interface Attempt {
  /** Absolute paths, of files that need not exist. */
  readonly inputs: readonly string[];
  finish(): Promise<void>;
}

function ancestorsOf(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...ancestorsOf(dirname(path))];
}

/** Watches from a common folder down, so that it sees a folder on the way being deleted and made again. */
function watchFiles(roots: readonly string[], inputs: ReadonlySet<string>): FSWatcher {
  const chains = [...roots, ...inputs].map((path) => [path, ...ancestorsOf(path)]);
  const onTheWay = new Set(chains.flat());
  const isCommon = (folder: string): boolean => chains.every((chain) => chain.indexOf(folder) > 0);
  // Paths on two of Windows' drives have no common folder.
  const tops = new Set(chains.map((chain) => chain.find(isCommon) ?? at(chain, chain.length - 1)));
  const isUnderRoot = (path: string): boolean => {
    const ancestors = ancestorsOf(path);
    const depth = ancestors.findIndex((folder) => roots.includes(folder));
    return depth >= 0 && ancestors.slice(0, depth).every((folder) => isSearched(basename(folder)));
  };
  return watch([...tops], {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    ignored(given, status) {
      const path = resolve(given);
      if (onTheWay.has(path)) return false;
      if (!isUnderRoot(path)) return true;
      const name = basename(path);
      return status !== undefined && !(status.isDirectory() ? isSearched(name) : isProgramName(name));
    },
  });
}

/** `paths` are files, or folders in which any program counts. Settles when the signal fires. */
export async function repeatOnChange(
  paths: readonly string[],
  attempt: () => Promise<Attempt>,
  signal: AbortSignal,
): Promise<void> {
  const roots = paths.map((path) => resolve(path));
  const watched = new Set<string>();
  let watcher: FSWatcher | undefined;
  let failure: unknown;
  let wake = (): void => undefined;
  signal.addEventListener("abort", () => wake());
  try {
    while (!signal.aborted) {
      const woken = new Promise<void>((done) => (wake = done));
      const { inputs, finish } = await attempt();
      const isCovered = watcher !== undefined && inputs.every((path) => watched.has(path));
      if (!isCovered) {
        for (const path of inputs) watched.add(path);
        await watcher?.close();
        const fresh = (watcher = watchFiles(roots, watched));
        fresh.on("all", () => wake());
        fresh.on("error", (error) => {
          failure = error;
          wake();
        });
        await new Promise<void>((ready) => fresh.once("ready", ready));
      }
      if (failure) throw new RqlError("usage", `cannot watch the files: ${fileProblem(failure)}`);
      if (!isCovered) continue;
      await finish();
      await woken;
      await sleep(settleMilliseconds);
    }
  } finally {
    await watcher?.close();
  }
}
