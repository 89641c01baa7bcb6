// Builds dist/. With --quick it leaves out the type declarations.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { writeCli } from "./build/cli.js";
import { writeLibrary } from "./build/library.js";
import { fingerprint, root, stampPath, writeAtomically } from "./project.js";

const builtFrom = fingerprint();
const quick = process.argv.includes("--quick");

try {
  await Promise.all([writeCli(), writeLibrary()]);
} catch (error) {
  if (!error.errors) throw error;
  console.error(error.message);
  process.exit(1);
}
// Each in a process of its own, since V8 shares what it has compiled among scripts with the same source.
for (const command of ["check", "run"]) {
  execFileSync(process.execPath, [join(root, "scripts/build/code-cache.js"), command], { stdio: "inherit" });
}
if (!quick) {
  const { writeDeclarations } = await import("./build/declarations.js");
  writeDeclarations();
}
writeAtomically(stampPath, quick ? "" : builtFrom);
