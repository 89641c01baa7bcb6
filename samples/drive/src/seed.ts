import type { Db } from "./db.js";
import { files, folders } from "./schema.js";

/** Gives the ids of the folders that it has made. */
export async function seed(db: Db) {
  async function folder(name: string, parentId: number | null): Promise<number> {
    const [{ id }] = await db.insert(folders).values({ name, parentId }).returning();
    return id;
  }

  const home = await folder("home", null);
  const photos = await folder("photos", home);
  const lisbon = await folder("lisbon", photos);
  const work = await folder("work", home);
  const reports = await folder("reports", work);
  const drafts = await folder("drafts", reports);
  await db.insert(files).values([
    { folderId: photos, name: "portrait.jpg", bytes: 2_000 },
    { folderId: lisbon, name: "tram.jpg", bytes: 3_500 },
    { folderId: work, name: "contract.pdf", bytes: 400 },
    { folderId: reports, name: "spring.pdf", bytes: 900 },
    { folderId: drafts, name: "summer.md", bytes: 30 },
  ]);
  return { home, photos, lisbon, work, reports, drafts };
}
