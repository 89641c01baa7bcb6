// Programs whose declarations give each column's storage, as `rqlc schema` prints it.
import { printSchema } from "../../src/library/node/schema.js";
import type { Target } from "../../src/runtime/options.js";
import { checked } from "./expectation.js";
import { declaration, schema } from "./generator/tables.js";

/** Changes a program's declarations. They keep their types, since `schema` cannot know that a text holds a list. */
export type Redeclare = (source: string) => string;

/** `encodings` has the words that `schema` cannot know, by table and column. */
export async function withStorageFrom(db: Target, encodings: Readonly<Record<string, string>>): Promise<Redeclare> {
  const { tables } = checked(await printSchema(db, Object.keys(schema)));
  const replacements = tables.map(({ name, engine, columns }) => {
    const declared = Object.entries(schema[name]!).map(([label, { type }]) => {
      const { storage } = columns.find((column) => column.label === label)!;
      const word = encodings[`${name}.${label}`];
      const text = word ? `${storage!.text.split(" ")[0]} ${word}` : storage!.text;
      return `${label}: ${type} as ${JSON.stringify(text)}`;
    });
    return [declaration(name), `table ${name} in ${engine!.text} (${declared.join(", ")})`] as const;
  });
  return (source) => replacements.reduce((text, [plain, full]) => text.replace(plain, full), source);
}
