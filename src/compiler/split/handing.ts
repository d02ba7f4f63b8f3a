/** Judges a call that is handed a value, as its receiver or an argument, whether or not its result is used. */
import { packageNameOf } from "../project/paths.ts";
import { forEachChild, holderOf, isFunction, namesOf, unwrap, type Node } from "../syntax/ast.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Unit } from "../syntax/units.ts";
import { declarationOf } from "./browser-code.ts";
import {
  CHANGING_METHODS,
  effectOf,
  literalAround,
  methodOf,
  pathFrom,
  READING_METHODS,
  rootName,
  valueOf,
} from "./effects.ts";
import type { FileFacts } from "./file-facts.ts";
import type { World } from "./reach.ts";

/** `unknown`: the call's code cannot be seen. */
type Verdict = "changes" | "unknown" | "reads";

/** More methods of the platform's strings, lists, dates and formatters that change nothing. */
const QUERY =
  /^(to[A-Z]\w*|get[A-Z]\w*|at|concat|flat|find(Last)?(Index)?|(i|lastI)ndexOf|split|trim\w*|pad(Start|End)|(starts|ends)With|replace(All)?|substring|repeat|charAt|match(All)?|test|format\w*|valueOf)$/;
/** Globals whose functions leave their arguments alone, but for those that `effectOf` knows, and give plain data. */
const BUILTIN =
  /^(console|JSON|Object|Array|Math|String|Number|Boolean|BigInt|Symbol|Date|RegExp|Map|Set|URL|URLSearchParams|Intl|structuredClone|parse(Int|Float))$/;
/** A schema is a constant, which both sides commonly build on. */
const SCHEMA_PACKAGE = /^(zod|valibot|arktype|yup|superstruct|typebox|@sinclair\/typebox)$/;

function isReadingMethod(method = ""): boolean {
  return READING_METHODS.has(method) || QUERY.test(method);
}

/** What a top-level name stands for, in this file or in the user's file that it is imported from. */
function definitionOf(world: World, file: FileFacts, name = ""): [FileFacts, Unit] | undefined {
  const unit = file.module.bindings.get(name)?.find(({ typeOnly }) => !typeOnly);
  return unit && (declarationOf(world, file, unit) ?? [file, unit]);
}

/** Whether a declaration holds only lists, plain objects and the like, which have no hidden state to set up. */
export function holdsData(world: World, file: FileFacts, unit: Unit, seen = new Set<Unit>()): boolean {
  if (unit.from) return SCHEMA_PACKAGE.test(packageNameOf(unit.from.specifier) ?? "");
  if (seen.has(unit)) return true;
  seen.add(unit);
  const isData = (wrapped: Node): boolean => {
    const node = unwrap(wrapped);
    if (isFunction(node)) return !/\bthis\b/.test(file.module.code.slice(node.start, node.end));
    switch (node.type) {
      case "Identifier": {
        const found = definitionOf(world, file, node.name);
        return !found || holdsData(world, ...found, seen);
      }
      case "MemberExpression":
        return isData(node.object);
      case "Property":
        return isData(node.value);
      case "TaggedTemplateExpression":
      case "ImportExpression":
      case "VariableDeclarator":
        return false;
      case "CallExpression":
      case "NewExpression": {
        const callee = unwrap(node.callee);
        if (BUILTIN.test(rootName(callee) ?? "")) return node.arguments.every(isData);
        if (callee.type === "MemberExpression") return isData(callee.object);
        const [, called] = definitionOf(world, file, rootName(callee)) ?? [];
        return called?.from !== undefined && holdsData(world, file, called);
      }
      default: {
        let all = true;
        if (!/^(Template|Binary|Unary|TSEnum|Class)/.test(node.type))
          forEachChild(node, (child) => (all &&= isData(child)));
        return all;
      }
    }
  };
  return isData(valueOf(unit));
}

/** What the call that a mention is part of does to the value. The user's own functions are looked into. */
export function verdictOf(
  world: World,
  file: FileFacts,
  { node }: Reference,
  seen: Set<Node> = new Set(),
): Verdict {
  const [path, member] = pathFrom(node);
  const argument = literalAround(path);
  const call = holderOf(argument);
  if (call.type === "TaggedTemplateExpression") return "unknown";
  if (call.type !== "CallExpression" && call.type !== "NewExpression") return "reads";
  const callee = unwrap(call.callee);
  if (callee === argument) return member === undefined || isReadingMethod(member) ? "reads" : "unknown";
  const method = methodOf(call);
  if (BUILTIN.test(rootName(callee) ?? "") || isReadingMethod(method) || CHANGING_METHODS.has(method ?? ""))
    return "reads";

  const [owner, unit] = (callee.type === "Identifier" && definitionOf(world, file, callee.name)) || [];
  const fn = unit && valueOf(unit);
  if (!owner || !fn || !isFunction(fn)) return "unknown";
  const position = call.arguments.findIndex((given) => unwrap(given) === argument);
  const parameter = fn.params[position] ?? fn.params.find(({ type }) => type === "RestElement");
  if (!parameter || seen.has(parameter)) return "reads";
  seen.add(parameter);
  const names = namesOf(parameter);
  const verdicts = unit.references
    .filter(({ scope, use, name }) => scope && use === "read" && names.includes(name))
    .map((local) => (effectOf(local, unit) === "changes" ? "changes" : verdictOf(world, owner, local, seen)));
  return verdicts.includes("changes") ? "changes" : verdicts.includes("unknown") ? "unknown" : "reads";
}
