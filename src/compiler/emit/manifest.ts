/** `dist/server/manifest.json`: what a build serves. Old ones must stay readable. */
import { layoutFromJson, layoutToJson, type LayoutJson } from "../../postcard/layout/layout-json.ts";
import { partsOf, reachable, isScalar, type Layout, type TupleLayout } from "../../postcard/layout/layout.ts";
import { typeText } from "../../postcard/layout/type-text.ts";
import type { Named } from "../../protocol/names.ts";
import { endpointPath, formatName, type Settings } from "../project/config.ts";
import { positionOf, UserError } from "../diagnostics.ts";
import type { CompiledFunction } from "../types/functions.ts";
import { readExactText, readJson } from "../project/read-text.ts";

const MANIFEST_VERSION = 1;

interface Entry<Shape, Tuple> extends Named {
  /** In decimal, since JSON's numbers cannot hold 64 bits. */
  id: string;
  /** The string that was given as the `id` option. */
  key?: string | undefined;
  /** Present if its stub asks again, with its own types, when a server does not know its id. */
  identity?: string | undefined;
  file: string;
  line: number;
  column: number;
  stream: boolean;
  upload: boolean;
  cache: boolean;
  batch: boolean;
  /** No type is written for the result, so any part of it may be `null` or `undefined`. */
  inferred?: true | undefined;
  procedure?: true | undefined;
  /** Its JSDoc, without the stars. */
  doc?: string | undefined;
  form?: true | undefined;
  arguments: Tuple;
  result: Shape;
}

export type ManifestFunction = Entry<Layout, TupleLayout>;

export interface Manifest {
  version: number;
  endpoint: string;
  /** Absent for postcard. */
  format?: string | undefined;
  functions: ManifestFunction[];
}

export function manifestOf(functions: readonly CompiledFunction[], settings: Settings): Manifest {
  const entries = functions.map(
    ({ id, identity, name, qualifiedName, file, module, definition, types, options, inferred, doc }) => ({
      id: String(id),
      name,
      qualifiedName,
      key: typeof options.id === "string" ? options.id : undefined,
      identity,
      file,
      ...positionOf(module.text, definition.call.start),
      stream: types.stream,
      upload: types.upload !== undefined,
      cache: options.cache,
      batch: options.batch,
      inferred: inferred || undefined,
      procedure: types.procedure || undefined,
      doc,
      form: options.form || undefined,
      arguments: types.args,
      result: types.result,
    }),
  );
  entries.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
  return {
    version: MANIFEST_VERSION,
    endpoint: endpointPath(settings),
    format: formatName(settings),
    functions: entries,
  };
}

export function manifestText(manifest: Manifest): string {
  const functions = manifest.functions.map((fn) => ({
    ...fn,
    arguments: layoutToJson(fn.arguments, { withMembers: true }),
    result: layoutToJson(fn.result, { withMembers: true }),
  }));
  return `${JSON.stringify({ ...manifest, functions }, null, 2)}\n`;
}

/** `(text: string) => Note`. */
export function signatureText({ arguments: args, result, stream, upload }: ManifestFunction): string {
  const last = args.elements.at(-1)!;
  const elements = upload
    ? args.elements.with(-1, { ...last, layout: { kind: "custom", name: "Upload", inner: last.layout } })
    : args.elements;
  const item = typeText(result, 1);
  return `${typeText({ ...args, elements })} => ${stream ? `AsyncIterable<${item}>` : item}`;
}

function reviveLayout(json: unknown): Layout {
  const root = layoutFromJson(json as LayoutJson);
  for (const layout of reachable([root])) {
    if (
      !isScalar(layout) &&
      partsOf(layout).length === 0 &&
      !/^(literal|pattern|typedArray|struct|tuple|union)$/.test(layout.kind)
    ) {
      throw new Error(`unknown kind ${JSON.stringify(layout.kind)}`);
    }
  }
  return root;
}

export function readManifest(path: string): Manifest {
  const json = readJson(path, readExactText) as Omit<Partial<Manifest>, "functions"> & {
    functions?: Entry<unknown, unknown>[];
  };
  if (typeof json?.version !== "number" || !Array.isArray(json.functions)) {
    throw new UserError(`${path} is not a pu-239 manifest: it has no "version" and "functions".`);
  }
  if (json.version !== MANIFEST_VERSION) {
    throw new UserError(
      `${path} has the manifest version ${json.version}, and this release reads version ${MANIFEST_VERSION}. Upgrade pu-239.`,
    );
  }
  const functions = json.functions.map((fn, i): ManifestFunction => {
    try {
      if (typeof fn.id !== "string" || !/^\d+$/.test(fn.id))
        throw new Error('its "id" is not a string of digits');
      if ([fn.name, fn.qualifiedName, fn.file].some((text) => typeof text !== "string"))
        throw new Error("it lacks a name or a place");
      const args = reviveLayout(fn.arguments);
      if (args.kind !== "tuple") throw new Error('its "arguments" are not a tuple');
      return { ...fn, arguments: args, result: reviveLayout(fn.result) };
    } catch (error) {
      throw new UserError(`${path}: functions[${i}] is damaged: ${(error as Error).message}.`);
    }
  });
  return { version: json.version, endpoint: json.endpoint ?? "/api", format: json.format, functions };
}
