import js from "@eslint/js";
import { builtinModules } from "node:module";
import typescript from "typescript-eslint";

const leaves = ["diagnostics", "values"];
const pipeline = ["parser", "typecheck", "normalize", "optimize", "codegen"];
const before = (stage) => [...leaves, ...pipeline.slice(0, pipeline.indexOf(stage))];

/** What each folder of src may import. Imports go one way, so a stage can be read without those after it. */
const mayImport = {
  diagnostics: [],
  values: ["diagnostics"],
  ...Object.fromEntries(pipeline.map((stage) => [stage, before(stage)])),
  reference: before("normalize"), // It checks the later stages, so it shares nothing with them.
  runtime: [...leaves, ...pipeline, "reference"],
  lsp: [...leaves, ...pipeline],
  library: [...leaves, ...pipeline, "runtime"],
  cli: [...leaves, ...pipeline, "reference", "runtime", "lsp", "library"],
};
const mayDoIo = ["runtime", "cli"];

const pureBuiltins = ["path", "url", "buffer", "util"];
const drivers = ["pg", "pg-.*", "mysql2", "better-sqlite3", "@duckdb/.*"];
const impure = [...builtinModules.filter((name) => !pureBuiltins.includes(name.split("/")[0])), ...drivers];
const noIo = "Only runtime and cli do I/O. Take values and return values.";

function layerRules(folder, allowed) {
  const banned = Object.keys(mayImport).filter((other) => other !== folder && !allowed.includes(other));
  const pure = !mayDoIo.includes(folder);
  // src/codegen/values is not src/values, so a name that every stage may import is never matched.
  const patterns = [
    { regex: `^(\\.\\.?/)+(${banned.join("|")})/`, message: `${folder} may import only: ${allowed.join(", ")}.` },
    { regex: "^(\\.\\./)+test/", message: "Nothing imports the tests." },
    ...(pure ? [{ regex: `^(node:)?(${impure.join("|")})(/|$)`, message: noIo }] : []),
  ];
  const dynamicImports = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll("/", "\\u002F")}/]`,
    message,
  }));
  const globals = pure ? ["process", "console", "fetch", "require"] : [];
  return {
    "no-restricted-imports": ["error", { patterns }],
    "no-restricted-syntax": ["error", ...dynamicImports],
    "no-restricted-globals": ["error", ...globals.map((name) => ({ name, message: noIo }))],
  };
}

export default typescript.config(
  { ignores: ["dist", "coverage", ".venv", "test/library/released"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-control-regex": "off", // Escaping control characters means matching them.
      "@typescript-eslint/no-explicit-any": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.js"],
    languageOptions: {
      globals: {
        AbortController: "readonly",
        Buffer: "readonly",
        console: "readonly",
        process: "readonly",
        URL: "readonly",
      },
    },
  },
  {
    files: ["bin/*.js"],
    languageOptions: { sourceType: "commonjs", globals: { __dirname: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  ...Object.entries(mayImport).map(([folder, allowed]) => ({
    files: [`src/${folder}/**/*.ts`, ...(folder === "library" ? ["src/index.ts"] : [])],
    rules: layerRules(folder, allowed),
  })),
);
