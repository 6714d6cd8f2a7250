const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("costnet").get("command"), args: ["lsp"] };
  client = new LanguageClient("costnet", "costnet", server, {
    documentSelector: [{ language: "costnet" }],
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
