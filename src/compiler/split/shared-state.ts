/** Looks at the objects that both sides have. Each side has its own copy, and the browser's has every property. */
import { placeOf, type Diagnostic } from "../diagnostics.ts";
import { isInstalled } from "../project/paths.ts";
import { holderOf, isConst, isFunction, keyName, memberRead, unwrap, type Node } from "../syntax/ast.ts";
import { holdsText, isCall, methodOf, pathFrom, rootName, runsAtOnce, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { Sides } from "./checks.ts";
import type { FileFacts } from "./file-facts.ts";
import { effectOf, isData, type Effect } from "./mutation.ts";
import { asksWhichSide } from "./platform.ts";
import { labelOf, type Reach } from "./reach.ts";
import { boundTo, linksOf, targetNamed, type Value } from "./values.ts";

/** The members by which a mention goes into a value. Undefined stands for any. */
type Keys = (string | undefined)[];

interface Access {
  file: FileFacts;
  /** A component's template has none. */
  node: Node | undefined;
  side: "browser" | "server" | "both";
  keys: Keys;
  /** A sure change is one that the syntax proves, which fails the build. Any other is a warning. */
  change?: "sure" | "likely" | undefined;
  atLoad?: boolean;
  /** True for a call such as `logger.info(…)`, which sees none of its object's state. */
  isBlind?: boolean;
  /** True in a file that the server loads whole, where we cannot be sure which side runs what. */
  isUnsure?: boolean;
}

interface Shared {
  file: FileFacts;
  unit: Unit;
  accesses: Access[];
}

function isCollection(node: Node | undefined): boolean {
  if (node?.type !== "NewExpression") return node?.type === "ArrayExpression";
  return /^(Array|(Weak)?(Map|Set))$/.test(keyName(node.callee) ?? "");
}

/** The properties of an object literal at every depth, frozen or not, each with its keys. The literal itself is first. */
function partsOf(value: Node, keys: string[] = []): [keys: string[], value: Node][] {
  const node = isCall(value) && methodOf(value) === "freeze" ? unwrap(value.arguments[0] ?? value) : value;
  const inner = (node.type === "ObjectExpression" ? node.properties : []).flatMap((property) => {
    const key = property.type === "Property" && keyName(property.key, property.computed);
    return key ? partsOf(unwrap(property.value), [...keys, key]) : [];
  });
  return [[keys, node], ...inner];
}

/** `config.a.b` takes one path into `config`, and `const { a, b } = config` takes two. */
function pathsFrom(node: Node): Keys[] {
  const holder = holderOf(node);
  if (holder.type === "VariableDeclarator" && holder.id.type === "ObjectPattern")
    return holder.id.properties.map((p) => [p.type === "Property" ? keyName(p.key, p.computed) : undefined]);
  if (holder.type !== "MemberExpression" || unwrap(holder.object) !== node) return [[]];
  return pathsFrom(holder).map((keys) => [memberRead(node), ...keys]);
}

function overlap(a: Keys, b: Keys): boolean {
  return a.every((key, i) => key === undefined || b[i] === undefined || key === b[i]);
}

/** Which part of a value a mention touches, and whether it changes that part. */
function touch(value: Node, node: Node, keys: Keys, { kind, role, local }: Effect): Partial<Access> {
  const parts = new Map(partsOf(value).map(([path, part]) => [path.join("."), part]));
  const [path, method = ""] = pathFrom(node);
  const call = holderOf(path);
  const isMethod = isCall(call) && unwrap(call.callee) === path && keys.length > 0;
  const depth = keys.findIndex((_, i) => isCollection(parts.get(keys.slice(0, i).join("."))));
  // `length`, `map` and the like see every item of a collection, and a method may see all of its object.
  const touched = keys.slice(0, depth >= 0 ? depth : isMethod ? -1 : undefined);
  if (kind === "changes" && (!isMethod || local)) {
    const isDirect = !local || (local.type === "Identifier" && isConst(local.parent!));
    const isLiteral = value.type === "ObjectExpression" || isCollection(value);
    return { keys: touched, change: isLiteral && isDirect && role === "assigned" ? "sure" : "likely" };
  }
  if (!isMethod || kind === "reads" || isFunction(parts.get(keys.join(".")) ?? node))
    return { keys: touched };
  // Each side's logger writes to its own output.
  if (/^(log|debug|info|warn|error|trace)$/.test(method)) return { keys: touched, isBlind: true };
  // A list is mostly sorted or reversed for the result.
  if (depth === keys.length - 1)
    return { keys: touched, change: kind === "changes" && !/sort|reverse/.test(method) ? "sure" : undefined };
  // `cart.setState(…)` works on a store. A call that is awaited, as `api.post(…)` is, does its work elsewhere.
  const isCommand = call.parent!.type === "ExpressionStatement" || method.startsWith("set");
  const onlyWrites = isCommand && !/^(subscribe|on|listen|watch)/.test(method);
  return onlyWrites ? { keys: touched, change: "likely", isBlind: true } : { keys: touched };
}

/** The objects that both sides have. One that is reassigned has an error of its own, and a schema never changes. */
function sharedObjects(sides: Sides): Map<Value, Shared> {
  const shared = new Map<Value, Shared>();
  for (const [file, onServer] of sides.server.slices) {
    for (const unit of isInstalled(file.module.path) ? [] : onServer.keys()) {
      if (unit.node.type !== "VariableDeclarator" || unit.node.id.type !== "Identifier") continue;
      if (!sides.client.keeps(unit) || file.isStub(unit) || file.isReassigned(unit)) continue;
      const value = valueOf(unit);
      const maker = isCall(value) ? targetNamed(sides, file, rootName(value.callee)) : undefined;
      const isSchema = maker && !maker.owner && isData(sides, maker);
      if (!isSchema && /^(Object|Array|New|Call)Expression$/.test(value.type))
        shared.set(unit, { file, unit, accesses: [] });
    }
  }
  return shared;
}

/** Notes each mention of a shared object in a file, with the side that runs it. */
function addAccesses(sides: Sides, file: FileFacts, shared: ReadonlyMap<Value, Shared>): void {
  const { server, client, mixed } = sides;
  const isUnsure = server.slices.has(file) && !mixed.has(file);
  const runs = (side: Reach, unit: Unit): boolean =>
    side.keeps(unit) && (!isUnsure || unit.kind === "effect" || side.values.has(unit));

  for (const unit of file.unitsNamed((client.slices.has(file) && file.module.markup?.names) || []))
    for (const { value } of boundTo(sides, file, unit))
      shared.get(value)?.accesses.push({ file, node: undefined, side: "browser", keys: [] });
  for (const code of [...file.module.units.filter(({ kind }) => kind !== "export"), ...file.serverCalls]) {
    const inBody = "call" in code;
    const unit = inBody ? code.unit : code;
    for (const link of linksOf(sides, file, inBody ? code : file.outer(unit))) {
      const { node, value, binding } = link;
      const object = shared.get(value);
      if (!object) continue;
      const [inBrowser, onServer] = [!inBody && runs(client, unit), inBody || runs(server, unit)];
      if (!inBrowser && !onServer) continue;
      const side = !inBrowser ? "server" : onServer ? "both" : "browser";
      const atLoad = runsAtOnce(node) || (side === "server" && !inBody && !server.needed.has(unit));
      // What is done to `all.config`, after `import * as all`, is not followed.
      const effect = binding && binding.from?.name !== "*" && effectOf(sides, file, unit, link);
      for (const keys of effect ? pathsFrom(node) : [[]]) {
        const touched = effect && touch(valueOf(object.unit), node, keys, effect);
        const access: Access = { file, node, side, keys, atLoad, isUnsure, ...touched };
        if (access.change && asksWhichSide(file, unit)) access.change = undefined;
        object.accesses.push(access);
      }
    }
  }
}

/** A change on one side, which the other side would look for in its own copy. */
function lostChange({ root }: Sides, { unit, accesses }: Shared, sure: boolean): Diagnostic | undefined {
  const known = accesses.filter(({ isUnsure }) => !sure || !isUnsure);
  const changes = ({ change }: Access): boolean => change === "sure" || (!sure && change !== undefined);
  // A function that both sides have, and that fills the value as it goes, keeps a cache of each side's own.
  const isCache = known.some((access) => access.side === "both" && changes(access) && !access.atLoad);
  const canMiss = (other: Access): boolean =>
    (sure || !other.isBlind) && (other.side !== "both" || (!isCache && !changes(other)));
  for (const { file, node, side, keys } of known.filter((one) => changes(one) && (sure || !one.atLoad))) {
    const other =
      side !== "both" && known.find((one) => one.side !== side && canMiss(one) && overlap(one.keys, keys));
    if (!other) continue;
    const place = other.node ? `at ${placeOf(root, other.file.module, other.node.start)}` : "in a template";
    return {
      source: file.module,
      span: node!,
      message: `the ${side} ${sure ? "changes" : "seems to change"} ${labelOf(unit)} here, but the ${side === "server" ? "browser" : "server"} uses its own copy, ${place}.`,
      hint: "Keep the value on one side, and read or change it through a server function. If each side should have its own, declare two.",
    };
  }
  return undefined;
}

/** A text in an object that only the server reads, though the browser gets all of the object. */
function exposedProperty({ file, unit, accesses }: Shared): Diagnostic | undefined {
  const isReadBy = (keys: Keys, where: string): boolean =>
    accesses.some(({ side, keys: read }) => (side === where || side === "both") && overlap(read, keys));
  const [keys, span] =
    partsOf(valueOf(unit)).findLast(
      ([path, part]) => holdsText(part) && isReadBy(path, "server") && !isReadBy(path, "browser"),
    ) ?? [];
  if (!span || !isReadBy([], "browser")) return undefined;
  return {
    source: file.module,
    span: span.parent!,
    message: `only the server reads "${[unit.names[0], ...keys!].join(".")}", but the browser uses other properties and gets the whole object.`,
    hint: "Give the server's properties an object of their own, in a *.server.* file if they are secret.",
  };
}

export function checkSharedState(sides: Sides): Record<"errors" | "warnings", Diagnostic[]> {
  const found: Record<"errors" | "warnings", Diagnostic[]> = { errors: [], warnings: [] };
  const shared = sharedObjects(sides);
  for (const file of shared.size > 0 ? sides.files.values() : [])
    if (!isInstalled(file.module.path)) addAccesses(sides, file, shared);
  for (const object of shared.values()) {
    const error = lostChange(sides, object, true);
    const warnings = [lostChange(sides, object, false), exposedProperty(object)];
    if (error) found.errors.push(error);
    else if (sides.client.reached.has(object.file)) found.warnings.push(...warnings.filter((one) => !!one));
  }
  return found;
}
