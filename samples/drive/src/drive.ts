import { eq, sql } from "drizzle-orm";
import { fromDrizzle } from "rqlc/adapters";
import type { Db } from "./db.js";
import { listing, subtree, type ListingRow } from "./queries/folders.js";
import { folders } from "./schema.js";

export class MoveRefused extends Error {}

function lines({ name, bytes, children }: ListingRow): string[] {
  return [`${name}/ ${bytes} B`, ...children.flatMap(lines).map((line) => `  ${line}`)];
}

export async function showFolder(db: Db, folder: number): Promise<string> {
  const roots = await listing(fromDrizzle(db), { folder });
  return roots.flatMap(lines).join("\n");
}

/** The check and the update share a serializable transaction, so two moves at once cannot make a cycle either. */
export async function moveFolder(db: Db, folder: number, parentId: number): Promise<void> {
  await db.transaction(
    async (tx) => {
      const inside = await subtree(fromDrizzle(tx), { folder });
      if (inside.some(({ id }) => id === parentId)) throw new MoveRefused("a folder cannot move into itself");
      await tx.update(folders).set({ parentId }).where(eq(folders.id, folder));
    },
    { isolationLevel: "serializable" },
  );
}

/** Deletes the folder and all below it in one statement, and gives their names. */
export async function deleteFolder(db: Db, folder: number): Promise<string[]> {
  const ids = sql(...subtree.sql({ folder }).template);
  const deleted = await db
    .delete(folders)
    .where(sql`${folders.id} IN (${ids})`)
    .returning();
  return deleted.map(({ name }) => name).sort();
}
