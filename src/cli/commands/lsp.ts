import { createConnection } from "vscode-languageserver/node";
import { emitDiagnostics } from "../../library/emit.js";
import { rulesOf } from "../../library/program.js";
import { startLanguageServer } from "../../lsp/server.js";
import { fileLoader } from "../../node/files/files.js";
import { settingsFinder } from "../config.js";
import type { CommandContext } from "../output.js";

/** Never settles: the connection ends the process when the editor says so, or goes away. */
export function lspCommand({ host }: CommandContext): Promise<never> {
  startLanguageServer(createConnection(host.stdin, host.stdout), {
    load: fileLoader,
    settingsFor(path) {
      const { dialect, ...rules } = settingsFinder({})(path); // Read each time, since rqlc.json may have been edited.
      return {
        ...rulesOf(rules),
        dialectDiagnostics: ({ queries }) =>
          dialect ? emitDiagnostics(queries, { dialect, optimize: true, params: new Map() }) : [],
      };
    },
  });
  return new Promise(() => undefined);
}
