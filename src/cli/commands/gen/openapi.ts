import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { counted } from "../../../compiler/diagnostics.ts";
import type { Manifest, ManifestFunction } from "../../../compiler/emit/manifest.ts";
import { readJson } from "../../../compiler/project/read-text.ts";
import { GENERATED_KEY, generateDocument } from "../../../generators/openapi/document.ts";
import { UsageError, type Command, type Invocation } from "../../command.ts";
import { CHECK_FLAG, updateFile } from "../../generated-file.ts";
import type { InputSchemas } from "../../input-schemas/child.ts";
import { schemasOfBuild, schemasOfSource } from "../../input-schemas/load.ts";
import { print } from "../../output.ts";
import { MANIFEST_FLAG, withFunctions } from "../../project.ts";

function readFunctions(invocation: Invocation): Promise<{ manifest: Manifest; schemas: InputSchemas }> {
  return withFunctions(invocation, invocation.words, async (manifest, origin) => {
    const withInput = manifest.functions.filter(
      (fn) => fn.procedure && !fn.stream && fn.arguments.elements.length > 0,
    );
    if (withInput.length === 0 || invocation.has("types-only")) return { manifest, schemas: [] };
    const ids = new Set(withInput.map(({ id }) => id));
    const schemas = await ("file" in origin
      ? schemasOfBuild(resolve(dirname(origin.file), "api.js"))
      : schemasOfSource(origin.compiler, origin.analysis, ids));
    const found = new Map(schemas);
    return { manifest, schemas: [...ids].map((id) => [id, found.get(id) ?? "is hidden by a wrapper"]) };
  });
}

function packageField(name: string): string | undefined {
  const json = existsSync("package.json")
    ? (readJson("package.json") as Record<string, unknown> | null)
    : null;
  return typeof json?.[name] === "string" ? json[name] : undefined;
}

const placed = ({ name, file, line }: ManifestFunction): string => `${name} (${file}:${line})`;

export const openapi: Command = {
  words: "[ROOT...]",
  count: [0, Infinity],
  about:
    'Write an OpenAPI 3.1 document for the JSON calls, POST /api/fn/NAME.\nThe server answers them where its "json" option is on.',
  flags: {
    out: { value: "FILE", about: "The file to write, in JSON" },
    ...CHECK_FLAG,
    server: { value: "URL", repeats: true, about: "A server's origin, for the document (default: /)" },
    title: { value: "TEXT", about: "The document's title (default: the name in package.json)" },
    finite: { about: 'Describe a number as a JSON number alone, without "NaN" and "Infinity"' },
    "types-only": { about: "Load no server code, and so leave out the constraints of procedures' schemas" },
    ...MANIFEST_FLAG,
  },
  async run(invocation) {
    const out = invocation.text("out");
    if (!out) throw new UsageError("--out must be given, as in --out openapi.json.");
    const servers = invocation.texts("server");
    const wrong = servers.find((url) => !/^(https?:\/\/[^/]|\/)/.test(url));
    if (wrong !== undefined)
      throw new UsageError(`--server takes a URL such as https://example.com, got ${JSON.stringify(wrong)}.`);
    const { manifest, schemas } = await readFunctions(invocation);
    const { text, included, leftOut } = generateDocument(manifest, {
      title: invocation.text("title") ?? packageField("name") ?? "Server functions",
      version: packageField("version") ?? "0.0.0",
      servers: servers.length > 0 ? servers.map((url) => url.replace(/(?<=.)\/$/, "")) : ["/"],
      finite: invocation.has("finite"),
      inputSchemas: new Map(
        schemas.flatMap(([id, schema]) => (typeof schema === "string" ? [] : [[id, schema]])),
      ),
    });
    const isNew = updateFile(out, text, { command: "openapi", mark: `"${GENERATED_KEY}"`, invocation });
    const count = counted(included.length, "function");
    print(isNew ? `Wrote ${count} to ${out}.` : `${out} is up to date, with ${count}.`);
    for (const [fn, reason] of leftOut) print(`Left out: ${placed(fn)} ${reason}.`);
    for (const fn of included) {
      const schema = schemas.find(([id]) => id === fn.id)?.[1];
      if (typeof schema === "string")
        print(`Described by its type alone: ${placed(fn)}, whose schema ${schema}.`);
    }
    const loose = included.filter(({ inferred, result }) => inferred && result.kind !== "void");
    const names = [...loose.slice(0, 10).map(({ name }) => name), ...(loose.length > 10 ? ["…"] : [])];
    if (loose.length > 0)
      print(`Any part of a result may be null until you write the result's type: ${names.join(", ")}.`);
  },
};
