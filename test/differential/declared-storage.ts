// Programs whose declarations give each column's storage, as `rqlc schema` prints it.
import { printSchema } from "../../src/library/node/schema.js";
import type { Target } from "../../src/runtime/options.js";
import { checked } from "./expectation.js";
import { declaration, schema } from "./generator/tables.js";

/** Changes a program's declarations. They keep their types, since `schema` cannot know that a text holds a list. */
export type Redeclare = (source: string) => string;

export async function withStorageFrom(db: Target): Promise<Redeclare> {
  const { tables } = checked(await printSchema(db, Object.keys(schema)));
  const replacements = tables.map(({ name, engine, columns }) => {
    const declared = Object.entries(schema[name]!).map(([label, { type }]) => {
      const { storage } = columns.find((column) => column.label === label)!;
      return `${label}: ${type} as ${JSON.stringify(storage!.text)}`;
    });
    return [declaration(name), `table ${name} in ${engine!.text} (${declared.join(", ")})`] as const;
  });
  return (source) => replacements.reduce((text, [plain, full]) => text.replace(plain, full), source);
}
