import type { LibrarySession } from "./driver.js";

/** Opens a session only once the last one is released. For sessions on one connection that take work to open. */
export function inTurns(open: () => Promise<LibrarySession>): () => Promise<LibrarySession> {
  let last = Promise.resolve();
  return async () => {
    const earlier = last;
    let endTurn = (): void => {};
    last = new Promise((resolve) => (endTurn = resolve));
    await earlier;
    try {
      const session = await open();
      return { ...session, release: (broken) => Promise.resolve(session.release(broken)).finally(endTurn) };
    } catch (error) {
      endTurn();
      throw error;
    }
  };
}
