import { CodeActionKind, type Connection, TextDocuments, TextDocumentSyncKind } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { completionsAt } from "./completion.js";
import { diagnosticsOf } from "./diagnostics.js";
import { definitionAt, hoverAt } from "./navigation.js";
import { quickFixesIn } from "./quick-fixes.js";
import { type CheckedDocument, type ServerHost, pathOf, Workspace } from "./workspace.js";

export type { ServerHost, DocumentSettings } from "./workspace.js";

/** Answers an editor until the connection ends. */
export function startLanguageServer(connection: Connection, host: ServerHost): void {
  const documents = new TextDocuments(TextDocument);
  const workspace = new Workspace(host, () => documents.all());
  const latest = new Map<string, CheckedDocument>();

  const refresh = (document: TextDocument): void => {
    const { uri, version } = document;
    const checked = workspace.check(workspace.sourceOf(document));
    latest.set(uri, checked);
    void connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(workspace, checked) });
  };

  /** Documents with errors are checked again too, since this file may be the import that they could not read. */
  const refreshImportersOf = (uri: string): void => {
    const path = pathOf(uri);
    for (const document of documents.all()) {
      const checked = latest.get(document.uri);
      const isAffected = !checked?.program || checked.modules?.all.some(({ file }) => file.path === path);
      if (document.uri !== uri && isAffected) refresh(document);
    }
  };

  const about = <T>(uri: string, answer: (checked: CheckedDocument, document: TextDocument) => T): T | null => {
    const [checked, document] = [latest.get(uri), documents.get(uri)];
    return checked && document ? answer(checked, document) : null;
  };

  connection.onInitialize(() => ({
    serverInfo: { name: "rqlc" },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
      hoverProvider: true,
      definitionProvider: true,
      completionProvider: { triggerCharacters: ["."] },
      codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
    },
  }));

  documents.onDidChangeContent(({ document }) => {
    refresh(document);
    refreshImportersOf(document.uri);
  });
  documents.onDidClose(({ document: { uri } }) => {
    latest.delete(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    refreshImportersOf(uri);
  });
  // The settings, or an import that is not open, may have changed on disk.
  documents.onDidSave(() => documents.all().forEach(refresh));
  connection.onDidChangeWatchedFiles(() => documents.all().forEach(refresh));

  connection.onHover(({ textDocument, position }) =>
    about(textDocument.uri, (checked, document) => hoverAt(checked, document.offsetAt(position))),
  );
  connection.onDefinition(({ textDocument, position }) =>
    about(textDocument.uri, (checked, document) => {
      const span = definitionAt(checked, document.offsetAt(position));
      return span ? workspace.locationOf(span) : null;
    }),
  );
  connection.onCompletion(({ textDocument, position }) =>
    about(textDocument.uri, ({ file }, document) => completionsAt(workspace, file, document.offsetAt(position))),
  );
  connection.onCodeAction(({ textDocument, range }) =>
    about(textDocument.uri, (checked) => quickFixesIn(workspace, checked, range)),
  );

  documents.listen(connection);
  connection.listen();
}
