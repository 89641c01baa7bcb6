import { join, posix } from "node:path";
import ts from "typescript";
import { dist, readJson, root, writeAtomically } from "../project.js";
import { libraryEntries } from "./library.js";

/** Writes the declarations that the library's entries reach, and no others: the drivers' types stay out. */
export function writeDeclarations() {
  const { options } = ts.convertCompilerOptionsFromJson(readJson("tsconfig.json").compilerOptions, root);
  const program = ts.createProgram(
    Object.values(libraryEntries).map((entry) => join(root, entry)),
    { ...options, noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true },
  );

  const reached = new Set(Object.values(libraryEntries));
  for (const source of reached) {
    program.emit(program.getSourceFile(join(root, source)), (_path, text) => {
      writeAtomically(join(dist, source.replace(/^src/, "types").replace(/\.ts$/, ".d.ts")), text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (!fileName.startsWith(".")) throw new Error(`the library's types need ${fileName}, through ${source}`);
        reached.add(posix.join(posix.dirname(source), fileName).replace(/\.js$/, ".ts"));
      }
    });
  }

  for (const [name, entry] of Object.entries(libraryEntries)) {
    const text = `export * from "${entry.replace(/^src/, "./types").replace(/\.ts$/, ".js")}";\n`;
    for (const extension of ["d.cts", "d.mts"]) writeAtomically(join(dist, `${name}.${extension}`), text);
  }
}
