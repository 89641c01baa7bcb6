// npm's `prepare` step: builds dist/ after an install in a checkout, and before a checkout is packed.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { root, step } from "./project.js";

// `npm install --global git+…`, which is how pre-commit installs a hook, runs this in a clone without its
// dependencies. The flags undo the global mode that npm passes down, and leave out the drivers: a build needs none.
if (!existsSync(join(root, "node_modules/esbuild"))) {
  const here = "--global=false --location=project --no-dry-run";
  step(
    "Installing the build tools",
    `npm ci ${here} --include=dev --omit=optional --ignore-scripts --no-audit --no-fund`,
  );
  // esbuild's binary is an optional package too, which its install script fetches.
  step("Installing esbuild's binary", `npm rebuild esbuild ${here}`);
}
await import("./build.js");
