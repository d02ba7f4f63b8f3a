/** Tells the top-level statements that can run only on a server, whether or not they set a value up. */
import { isServerFile } from "../project/paths.ts";
import { forEachChild, holderOf, memberRead, unwrap, type Node } from "../syntax/ast.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { browserMention } from "./browser-code.ts";
import { branchesAround, globalName, methodOf, rootName } from "./effects.ts";
import type { FileFacts } from "./file-facts.ts";
import type { World } from "./reach.ts";

/** Packages that read `.env` files into `process.env`. */
export const ENV_LOADER = /^(dotenv(-flow|-safe|-expand|-defaults)?|@dotenvx\/dotenvx)(\/|$)/;
/** Without those that pages commonly polyfill, such as `buffer` and `events`. */
const NODE_MODULE =
  /^(node:)?(fs|child_process|cluster|crypto|dgram|dns|https?|http2|module|net|os|readline|tls|v8|worker_threads)(\/|$)|^node:sqlite$/;
const PROCESS_MEMBER = /^(exit|exitCode|on|once|chdir|loadEnvFile|stdout|stderr|umask)$/;
/** The variables that bundlers put into the browser's code. */
const PUBLIC_VARIABLE = /^process\.env\.(NODE_ENV$|VITE_|REACT_APP_|(\w+_)?PUBLIC_)/;
const VALIDATOR = /parse|assert|valid|^cleanEnv$/i;

function importsNode({ from }: Unit): boolean {
  return from !== undefined && (NODE_MODULE.test(from.specifier) || ENV_LOADER.test(from.specifier));
}

/** `Env.parse(process.env)` and `if (!process.env[name])`: a bundler fills in only the variables that code names. */
function checksEnvironment(env: Node): boolean {
  const holder = holderOf(env);
  if (holder.type === "CallExpression")
    return VALIDATOR.test(methodOf(holder) ?? rootName(holder.callee) ?? "");
  return (
    holder.type === "MemberExpression" &&
    memberRead(env) === undefined &&
    holderOf(holder).type === "UnaryExpression"
  );
}

/** Such as `fs.mkdirSync(…)` and `process.exit(1)`. */
export function isNodeOnly(file: FileFacts, reference: Reference): boolean {
  const { name, node, use } = reference;
  if (!file.isGlobal(reference)) return use !== "type" && file.declaring(reference).some(importsNode);
  const member = name === "process" ? memberRead(node) : undefined;
  return member === "env" ? checksEnvironment(holderOf(node)) : PROCESS_MEMBER.test(member ?? "");
}

/** Whether a node is what a statement is there for. One branch among others may be all that the server is meant to run. */
export function isMainPath(node: Node, statement: Unit): boolean {
  return branchesAround(node).every(
    (branch) => branch === statement.node && !("alternate" in branch && branch.alternate),
  );
}

/** `import "dotenv/config"`, `import "./jobs.server"`, and such an import of a file that itself imports what only Node has. */
export function loadsServerCode(world: World, file: FileFacts, unit: Unit): boolean {
  if (unit.kind !== "effect" || !unit.from || unit.typeOnly) return false;
  if (importsNode(unit)) return true;
  const target = world.files.get(world.graph.paths(file.module, unit.from.specifier)[0] ?? "");
  if (!target || world.mixed.has(target) || target.module.markup) return false;
  const { path, units } = target.module;
  return (
    isServerFile(path) ||
    (units.some((own) => importsNode(own) && !target.isErased(own)) &&
      !units.some((own) => browserMention(world, target, own, new Set())))
  );
}

/** Whether `globalThis.pool ??= new Pool(…)` only keeps an instance for the file's server code, and so is no polyfill. */
export function keepsInstance(
  file: FileFacts,
  statement: Unit,
  global: string,
  needed: ReadonlySet<Unit>,
): boolean {
  const isMember = (reference: Reference): boolean =>
    reference.name !== global && file.isGlobal(reference) && globalName(reference) === global;
  const isMade = ({ node }: Reference): boolean => {
    const assignment = holderOf(holderOf(node));
    return (
      assignment.type === "AssignmentExpression" &&
      /^(New|Call|Await|Object)Expression$/.test(unwrap(assignment.right).type)
    );
  };
  const onServer = [...file.definitions.list, ...file.module.units.filter((unit) => needed.has(unit))];
  return (
    statement.references.filter(isMember).some(isMade) &&
    onServer.some(({ references }) => references.some(isMember))
  );
}

/** Whether a statement does nothing but throw or log, perhaps under a condition. */
function onlyReports(node: Node): boolean {
  if (node.type === "ExpressionStatement")
    return node.expression.type === "CallExpression" && rootName(node.expression.callee) === "console";
  if (node.type !== "IfStatement" && node.type !== "BlockStatement") return node.type === "ThrowStatement";
  let all = true;
  forEachChild(node, (child, key) => (all &&= key === "test" || onlyReports(child)));
  return all;
}

function privateVariables(file: FileFacts, { references }: Region): string[] {
  return references
    .filter((reference) => file.isGlobal(reference))
    .map(globalName)
    .filter((name) => name.startsWith("process.env.") && !PUBLIC_VARIABLE.test(name));
}

/**
 * `if (!process.env.KEY) throw …`, or `console.log(url)` where the server's `url` comes from the environment.
 * A bundler may be told to fill in any variable, so one that the file's browser code reads does not count.
 */
export function reportsOnEnvironment(file: FileFacts, statement: Unit, needed: ReadonlySet<Unit>): boolean {
  if (!onlyReports(statement.node) || !file.uses(statement).every((used) => needed.has(used))) return false;
  const inBrowser = file.module.units
    .filter((unit) => !needed.has(unit) && !onlyReports(unit.node))
    .flatMap((unit) => privateVariables(file, file.outer(unit)));
  // A plain log of a variable says nothing of a side: only the server's values in it do.
  const isCheck = statement.node.type === "IfStatement";
  return [...file.closure(isCheck ? [statement] : file.uses(statement))]
    .flatMap((unit) => privateVariables(file, file.outer(unit)))
    .some((name) => !inBrowser.includes(name));
}
