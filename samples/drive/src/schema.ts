import { bigint, integer, pgTable, text, type AnyPgColumn } from "drizzle-orm/pg-core";

export const folders = pgTable("folders", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  parentId: integer("parent_id").references((): AnyPgColumn => folders.id),
  name: text("name").notNull(),
});

export const files = pgTable("files", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  folderId: integer("folder_id")
    .notNull()
    .references(() => folders.id, { onDelete: "cascade" }),
  name: text("name").notNull(),
  bytes: bigint("bytes", { mode: "number" }).notNull(),
});
