/** Puts a function's syntax, types and options together, and gives it its id. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { reachable } from "../../postcard/layout/layout.ts";
import { ERROR_TYPE } from "../../protocol/built-in-types.ts";
import type { Named } from "../../protocol/names.ts";
import type { Settings } from "../project/config.ts";
import { placeOf, type Diagnostic, type Fail, type Span } from "../diagnostics.ts";
import type { Origins } from "../graph/origins.ts";
import type { Packages } from "../graph/packages.ts";
import { hashId, identityOf, tokensOf } from "./ids.ts";
import { fileOnDisk, relativeTo } from "../project/paths.ts";
import type { Definition } from "../graph/definitions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import { stubOptions, type StubOptions, type WrittenOptions } from "./stub-options.ts";
import { isFunction, unwrap, type Node } from "../syntax/ast.ts";
import { docTextOf } from "../syntax/comments.ts";
import type { Module } from "../syntax/module.ts";
import type { FunctionTypes, TypeFault } from "./question.ts";

export interface CompiledFunction extends Named {
  id: bigint;
  /** What another build knows it by. Undefined if it answers only to its id. */
  identity: string | undefined;
  module: Module;
  /** Where the module is, in words that are the same on every machine. */
  file: string;
  definition: Definition;
  types: FunctionTypes;
  options: StubOptions;
  /** Nobody wrote the result's type, so `null` and `undefined` are sent wherever the function returns them. */
  inferred: boolean;
  /** The text of its JSDoc. */
  doc: string | undefined;
}

export interface CompiledFile {
  functions: CompiledFunction[];
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

export interface Surroundings {
  settings: Settings;
  packages: Packages;
  origins: Origins;
}

function faultSpan({ body, call }: Definition, { parameter }: TypeFault): Span {
  const fn = unwrap(body);
  if (!isFunction(fn)) return body;
  if (parameter !== undefined) return fn.params[parameter] ?? fn.params.at(-1) ?? body;
  return fn.returnType?.typeAnnotation ?? call.callee;
}

/** True for `authed(async () => …)`: a call that is given a function with no result type, and no type arguments. */
function wrapsInferred(body: Node): boolean {
  const node = unwrap(body);
  if (isFunction(node)) return !node.returnType;
  if (node.type !== "CallExpression" || node.typeArguments) return false;
  const wrapped = node.arguments.findLast((given) => isFunction(unwrap(given))) ?? node.arguments.at(-1);
  return wrapped !== undefined && wrapsInferred(wrapped);
}

/** The code of a function, followed to its declaration if it is given by name. */
function bodyTokens(module: Module, body: Node, origins: Origins): string[] {
  const origin = origins.ofExpression(module, body);
  return origin?.kind === "unit" ? tokensOf(origin.module, origin.unit.node) : tokensOf(module, body);
}

/** A function that is given by name may have its JSDoc where it is declared. */
function docOf(module: Module, { call, body }: Definition, origins: Origins): string | undefined {
  const origin = origins.ofExpression(module, body);
  const own = docTextOf(module, call) ?? docTextOf(module, body);
  return own ?? (origin?.kind === "unit" ? docTextOf(origin.module, origin.unit.node) : undefined);
}

export function compileFile(
  file: FileFacts,
  written: readonly WrittenOptions[],
  allTypes: readonly FunctionTypes[],
  around: Surroundings,
): CompiledFile {
  const { module } = file;
  const { settings, packages, origins } = around;
  const errors: Diagnostic[] = [];
  const warnings: Diagnostic[] = [];
  const fail: Fail = (span, message, hint) => void errors.push({ source: module, span, message, hint });
  const pack = packages.of(module.path);
  const path = relativeTo(pack?.folder ?? settings.root, fileOnDisk(module.path));
  const shownPath = pack?.name && pack !== packages.at(settings.root) ? `${pack.name}/${path}` : path;

  const byName = new Map<string, Definition[]>();
  for (const definition of file.definitions.list)
    getOrCreate(byName, definition.scopedName, () => []).push(definition);

  const functions = file.definitions.list.map((definition, i): CompiledFunction => {
    const { name, scopedName, anonymous, borrowed, body, call } = definition;
    const types = allTypes[i]!;
    const subject = `server function ${JSON.stringify(name)}`;
    // A function in Astro's front matter is only ever called directly, so its values need no encoding.
    for (const fault of module.markup?.serverOnly ? [] : types.faults)
      fail(faultSpan(definition, fault), `${subject} ${fault.message}`, fault.hint);
    const inferred =
      types.resultType === "inferred" || (types.resultType === "passed on" && wrapsInferred(body));
    const doubts = module.markup?.serverOnly ? [] : [...types.warnings, ...(inferred ? types.lostKeys : [])];
    for (const { message, hint } of doubts)
      warnings.push({ source: module, span: call.callee, message: `${subject} ${message}`, hint });
    const inFormat = settings.format ? [...reachable([types.args, types.result])] : [];
    if (inFormat.some((layout) => layout.kind === "custom" && layout.name === ERROR_TYPE)) {
      fail(
        call.callee,
        `${subject} has an Error, which the config's "format" cannot carry.`,
        "Send the fields that the other side needs.",
      );
    }
    if (inFormat.some(({ kind }) => kind === "file" || kind === "blob")) {
      fail(
        call.callee,
        `${subject} has a File or Blob, which the config's "format" cannot carry.`,
        "Use a Uint8Array, or an Upload as the last parameter.",
      );
    }
    const options = stubOptions(written[i]!, types, subject, fail);
    if (options.form && module.markup?.serverOnly) {
      fail(
        call.callee,
        `${subject} has form: true, but a function in front matter exists only while its page renders.`,
        "Move it to a module, and import it here.",
      );
    }
    const hashed = typeof options.id === "string" ? [options.id] : [pack?.name ?? "", path, scopedName];
    const namesakes = byName.get(scopedName)!;
    const isNameless = anonymous || (borrowed && namesakes.length > 1);
    const hashesBody = settings.ids === "body" || (isNameless && options.id === undefined);
    const id =
      typeof options.id === "bigint"
        ? options.id
        : hashId(hashed, types.fingerprint, hashesBody ? bodyTokens(module, body, origins) : undefined);
    // A name that two functions of a file share could lead a caller to the wrong one.
    const isStrict =
      hashesBody || (options.id === undefined ? namesakes.length > 1 : typeof options.id === "bigint");
    const identity = isStrict
      ? undefined
      : options.id === undefined
        ? identityOf([pack?.name ?? "", path, scopedName.slice(0, -name.length)], name)
        : identityOf(hashed);
    const repeats = namesakes.indexOf(definition);
    return {
      id,
      identity,
      name,
      qualifiedName: `${shownPath}:${scopedName}${repeats ? `~${repeats + 1}` : ""}`,
      module,
      file: shownPath,
      definition,
      types,
      options,
      inferred,
      doc: docOf(module, definition, origins),
    };
  });
  return { functions, errors, warnings };
}

export function checkIds(root: string, functions: readonly CompiledFunction[]): Diagnostic[] {
  const first = new Map<bigint, CompiledFunction>();
  return functions.flatMap((fn) => {
    const other = first.get(fn.id);
    if (!other) return first.set(fn.id, fn) && [];
    return {
      source: fn.module,
      span: fn.definition.call.callee,
      message: `server function ${JSON.stringify(fn.name)} has the same id as ${JSON.stringify(other.name)} at ${placeOf(root, other.module, other.definition.call.start)}.`,
      hint: 'Rename one of them, or give it an "id" option of its own.',
    };
  });
}
