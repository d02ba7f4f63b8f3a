/** An OpenAPI 3.1 document for the JSON calls of a manifest's functions. */
import type { Manifest, ManifestFunction } from "../../compiler/emit/manifest.ts";
import { loosen } from "../../postcard/layout/loosen.ts";
import { namedCallsPath, parametersObject, PathNames } from "../../protocol/named-calls.ts";
import { pascalCase } from "../rust/syntax.ts";
import { declare, uniqueNames, type Component } from "./components.ts";
import { Constraints } from "./constraints.ts";
import { readDoc } from "./doc-text.ts";
import { errorComponent, failureResponses, FAILURES, jsonContent } from "./failures.ts";
import { Undescribable, type JsonSchema } from "./json-schema.ts";
import { schemaOf } from "./schemas.ts";

/** Marks a file as one that the next run may replace. */
export const GENERATED_KEY = "x-pu-239";

export interface DocumentOptions {
  title: string;
  version: string;
  /** The URLs that paths are added to. */
  servers: readonly string[];
  /** Describes `number` as a JSON number alone. */
  finite: boolean;
  /** The JSON Schema of each procedure's input, by the function's id. */
  inputSchemas: ReadonlyMap<string, JsonSchema>;
}

export interface GeneratedDocument {
  text: string;
  included: ManifestFunction[];
  /** Each with what follows its name in a sentence: "is a stream". */
  leftOut: [fn: ManifestFunction, reason: string][];
}

/** `components` gains those that the operation refers to. */
function operationOf(
  fn: ManifestFunction,
  owner: string,
  { finite, inputSchemas }: DocumentOptions,
  components: Component[],
): JsonSchema {
  const parameters = parametersObject(fn.arguments);
  if (!parameters) throw new Undescribable("two parameters of one name");
  const { summary, description, deprecated, ...doc } = readDoc(fn.doc);
  const input = inputSchemas.get(fn.id);
  const constraints =
    input && new Constraints(input, [{ properties: { [parameters.fields[0]!.name]: input } }]);
  const shared = { owner, finite, components };
  const body = schemaOf(parameters, owner, { ...shared, form: "input" }, constraints);
  const properties = (body.properties ?? {}) as Record<string, JsonSchema>;
  for (const [name, about] of doc.parameters)
    if (Object.hasOwn(properties, name)) properties[name]!.description = about;
  const result = fn.inferred
    ? schemaOf(loosen(fn.result), `${owner}Result`, { ...shared, form: "loose" })
    : schemaOf(fn.result, `${owner}Result`, { ...shared, form: "output" });
  return {
    summary,
    description,
    deprecated: deprecated || undefined,
    // Even with no parameters a body is required, since clients send the content type only with one.
    requestBody: { required: true, content: jsonContent(body) },
    responses: {
      200: { description: doc.returns ?? "The result.", content: jsonContent(result) },
      ...FAILURES,
    },
  };
}

export function generateDocument(manifest: Manifest, options: DocumentOptions): GeneratedDocument {
  const { endpoint, functions } = manifest;
  const names = new PathNames(functions);
  const error = errorComponent();
  const components = [[error]];
  const paths: Record<string, JsonSchema> = {};
  const included: ManifestFunction[] = [];
  const leftOut: GeneratedDocument["leftOut"] = [];
  const claimId = uniqueNames();
  // A host that wants a final slash on the endpoint wants it on these paths too.
  const end = /.\/$/.test(endpoint) ? "/" : "";
  for (const fn of functions) {
    if (fn.stream || fn.upload) {
      leftOut.push([fn, fn.stream ? "is a stream" : "is an upload"]);
      continue;
    }
    const name = names.nameOf(fn);
    const owner = pascalCase(name, "Call");
    const own: Component[] = [];
    try {
      const operation = operationOf(fn, owner, options, own);
      const operationId = claimId(
        /^[\w$]+$/.test(name) ? name : owner.replace(/^./u, (first) => first.toLowerCase()),
      );
      paths[namedCallsPath(endpoint) + encodeURI(name) + end] = { post: { operationId, ...operation } };
      components.push(own);
      included.push(fn);
    } catch (thrown) {
      if (!(thrown instanceof Undescribable)) throw thrown;
      leftOut.push([fn, `has ${thrown.message}`]);
    }
  }
  const document = {
    openapi: "3.1.0",
    info: { title: options.title, version: options.version },
    [GENERATED_KEY]: {
      note: 'Written by "pu-239 gen openapi", which replaces this file.',
      leftOut: leftOut.map(([fn, reason]) => `${names.nameOf(fn)} ${reason}`),
    },
    servers: options.servers.map((url) => ({ url })),
    paths,
    components: { schemas: declare(components.flat()), responses: failureResponses(error) },
  };
  return { text: `${JSON.stringify(document, null, 2)}\n`, included, leftOut };
}
