import { openDatabase } from "./db.js";
import { deleteFolder, moveFolder, MoveRefused, showFolder } from "./drive.js";
import { seed } from "./seed.js";

const db = await openDatabase();
const { home, lisbon, photos, work, drafts } = await seed(db);
console.log(await showFolder(db, home));

await moveFolder(db, work, drafts).catch((error: unknown) => {
  if (!(error instanceof MoveRefused)) throw error;
  console.log(`Did not move work into drafts: ${error.message}`);
});

await moveFolder(db, lisbon, work);
console.log("Moved lisbon into work");

await moveFolder(db, drafts, photos);
console.log("Moved drafts into photos");

console.log(`Deleted ${(await deleteFolder(db, work)).join(", ")}`);
console.log(await showFolder(db, home));
await db.$client.close();
