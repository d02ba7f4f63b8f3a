import { manifestText, signatureText } from "../../compiler/emit/manifest.ts";
import { columns, type Command } from "../command.ts";
import { print } from "../output.ts";
import { currentManifest, MANIFEST_FLAG } from "../project.ts";

export const list: Command = {
  words: "[ROOT...]",
  count: [0, Infinity],
  about: "List the server functions that the client's entry files reach.",
  flags: { json: { about: "Print the manifest, with ids and layouts" }, ...MANIFEST_FLAG },
  async run(invocation) {
    const manifest = await currentManifest(invocation, invocation.words);
    if (invocation.has("json")) return void process.stdout.write(manifestText(manifest));
    const rows = manifest.functions.map((fn) => [fn.name, `${fn.file}:${fn.line}`, fn.id, signatureText(fn)]);
    print(
      rows.length > 0 ? columns([["NAME", "PLACE", "ID", "SIGNATURE"], ...rows]) : "No server functions.",
    );
  },
};
