/** Finds a module's `server()` calls, by the binding that they use. */
import type { Diagnostic, Fail, Span } from "../diagnostics.ts";
import type { Origin, Origins } from "./origins.ts";
import {
  contains,
  forEachChild,
  holderOf,
  isConst,
  isFunction,
  memberRead,
  unwrap,
  type ESTree,
  type Node,
} from "../syntax/ast.ts";
import { findNode, isCallee } from "../syntax/flow.ts";
import type { Module } from "../syntax/module.ts";
import { ALL } from "../syntax/requests.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { nameOf, ownerName, type Naming } from "./naming.ts";

/** One `server(body, options)`. Its region is all that the arguments mention. */
export interface Definition extends Naming, Region {
  call: ESTree.CallExpression;
  body: Node;
  options: Node | undefined;
  unit: Unit;
  /** Its place among the module's definitions. */
  index: number;
  /** It stands in a function or class, so the code around it may run many times. */
  nested: boolean;
}

/** One `server.setup(work);`, which is a whole top-level statement. Its region is all that `work` mentions. */
export interface SetupCall extends Region {
  call: ESTree.CallExpression;
  unit: Unit;
}

export interface Definitions {
  list: Definition[];
  setups: SetupCall[];
  /** What each unit that holds a definition mentions outside it. */
  outer: Map<Unit, Region>;
  /** The names through which the marker is reached. */
  markerNames: Set<string>;
  errors: Diagnostic[];
}

function regionWhere(region: Region, test: (span: Span) => boolean): Region {
  return {
    references: region.references.filter(({ node }) => test(node)),
    requests: region.requests.filter(({ node }) => test(node)),
    landmarks: region.landmarks.filter(test),
  };
}

function isNested(call: Node): boolean {
  for (let node = call.parent; node; node = node.parent)
    if (isFunction(node) || node.type === "ClassBody") return true;
  return false;
}

/** The `#names` in a node that no class inside it declares. */
function outerPrivateNames(node: Node): ESTree.PrivateIdentifier[] {
  if (node.type === "PrivateIdentifier") return [node];
  const found: ESTree.PrivateIdentifier[] = [];
  forEachChild(node, (child) => found.push(...outerPrivateNames(child)));
  if (node.type !== "ClassBody") return found;
  const keys = node.body.flatMap((member) =>
    "key" in member && member.key.type === "PrivateIdentifier" ? member.key.name : [],
  );
  return found.filter(({ name }) => !keys.includes(name));
}

/** Whether a mention of the marker only gives it another top-level name, which `Origins` follows. */
function isAlias(mention: Node, unit: Unit): boolean {
  const holder = holderOf(mention);
  if (holder.type === "VariableDeclarator") return holder === unit.node && isConst(holder);
  return holder.type === "ExportSpecifier" || holder.type === "ExportDefaultDeclaration";
}

/** The function around a definition, if it is one such as `(fn) => server(async () => fn())`. */
export function factoryOf({ call, body, references }: Definition): Node | undefined {
  if (!/^(ArrowFunctionExpression|ReturnStatement)$/.test(holderOf(call).type)) return undefined;
  const isRun = (node: Node): boolean =>
    isCallee(node) || node === unwrap(body) || (holderOf(node) === unwrap(body) && !isFunction(unwrap(body)));
  return references.find(
    ({ scope, node }) => scope && isFunction(scope.node) && !contains(call, scope.node) && isRun(node),
  )?.scope!.node;
}

function checkCaptures(definition: Definition, fail: Fail): void {
  const subject = `server function ${JSON.stringify(definition.name)}`;
  const seen = new Set<string>();
  const factory = factoryOf(definition);
  if (factory) {
    return fail(
      definition.call.callee,
      `${JSON.stringify(ownerName(factory) ?? "a function")} calls server() on a function that it is given, but the build can move only code that it sees in the call.`,
      'Make it a procedure, from "pu-239/server": const authed = procedure.use(async () => ({ user: await requireUser() })), and write server(authed.handler(async ({ user }) => { … })) for each function. Or let it return the wrapped function, and write server(wrap(async (…) => { … })).',
    );
  }
  for (const { name, node, scope, use } of definition.references) {
    if (!scope || contains(definition.call, scope.node) || seen.has(name)) continue;
    seen.add(name);
    const owner = ownerName(scope.node);
    if (scope.node.type === "TSModuleDeclaration") {
      fail(
        node,
        `${subject} uses ${JSON.stringify(name)}, which is declared inside a namespace.`,
        "A server function is moved out of its namespace, and sees only top-level names. Declare it at the top level of the file.",
      );
      continue;
    }
    const what = `${use === "write" ? "assigns" : "reads"} ${JSON.stringify(name)}`;
    fail(
      node,
      `${subject} ${what}, a local of ${owner === undefined ? "the code around it" : JSON.stringify(owner)}.`,
      unwrap(definition.body) === node
        ? "server() takes a function written in place, or the name of a top-level or imported one. To share behaviour between functions, use middleware."
        : `The server cannot see the browser's variables. Pass ${JSON.stringify(name)} as an argument.`,
    );
  }
  for (const node of definition.nested ? outerPrivateNames(definition.call) : []) {
    fail(
      node,
      `${subject} uses "#${node.name}", which is private to the class around it.`,
      "A server function is moved out of its class. Keep the value in a top-level const, which the browser then does not get.",
    );
  }
  const waits = findNode(definition.call, ({ type }) => /^(Await|Yield)Expression$/.test(type), isFunction);
  if (waits)
    fail(
      waits,
      `the arguments of server() for ${JSON.stringify(definition.name)} use await or yield.`,
      "Put the value in a top-level const, and name that here.",
    );
}

export const PAGE_GLOBALS = new Set(["document", "window", "localStorage", "sessionStorage"]);

/** A function that asks `typeof window` knows that it may be absent, and is left alone. */
function checkPageGlobals(module: Module, subject: string, { references }: Region, fail: Fail): void {
  const globals = references.filter(
    ({ name, scope, use }) =>
      PAGE_GLOBALS.has(name) && !scope && use !== "type" && !module.bindings.has(name),
  );
  const [first] = globals;
  if (!first || globals.some(({ node }) => holderOf(node).type === "UnaryExpression")) return;
  fail(
    first.node,
    `${subject} uses ${JSON.stringify(first.name)}, which only the browser has.`,
    `Read it in the browser, and pass the value as an argument. If your server has one too, write globalThis.${first.name}.`,
  );
}

/** The top-level names that may lead to the marker. */
export function markerBindings(module: Module, origins: Origins): Map<string, Origin> {
  const found = new Map<string, Origin>();
  for (const name of module.bindings.keys()) {
    const origin = origins.ofBinding(module, name);
    if (origin && origin.kind !== "unit") found.set(name, origin);
  }
  return found;
}

export function findDefinitions(module: Module, origins: Origins): Definitions {
  const found: Definitions = { list: [], setups: [], outer: new Map(), markerNames: new Set(), errors: [] };
  const fail: Fail = (span, message, hint) => void found.errors.push({ source: module, span, message, hint });
  const bindings = markerBindings(module, origins);

  const define = (call: ESTree.CallExpression, unit: Unit): void => {
    const [body, options, ...surplus] = call.arguments;
    if (!body || surplus.length > 0 || call.arguments.some(({ type }) => type === "SpreadElement")) {
      return fail(
        call,
        "server() takes a function, and then options if there are any.",
        "Write server(async (…) => { … }, { … }).",
      );
    }
    if (module.path.endsWith(".html"))
      return fail(
        call.callee,
        "server() cannot be used in a page's inline script.",
        "Move it to a module, and import that.",
      );
    const outer = found.list.find((other) => contains(other.call, call));
    if (outer || found.setups.some((setup) => setup.unit === unit)) {
      return fail(
        call.callee,
        `server() is used inside ${outer ? `the server function ${JSON.stringify(outer.name)}` : "server.setup()"}.`,
        "This code already runs on the server. Write a plain function, or move this one out.",
      );
    }
    // Spreading two objects into one takes a slow path in V8, which a thousand functions make felt.
    const definition = Object.assign(
      { call, body, options, unit, index: found.list.length, nested: isNested(call) },
      nameOf(call, unwrap(body)),
      regionWhere(unit, (span) => span.start >= body.start && span.end <= call.end),
    );
    found.list.push(definition);
    checkCaptures(definition, fail);
    checkPageGlobals(module, `server function ${JSON.stringify(definition.name)}`, definition, fail);
  };

  const setUp = (callee: Node, unit: Unit): void => {
    const call = holderOf(callee);
    const isInstances = module.markup?.blocks.some((block) => block.instance && contains(block, call));
    if (
      call.type !== "CallExpression" ||
      !isCallee(callee) ||
      holderOf(call) !== unit.node ||
      unit.kind !== "effect"
    )
      return fail(
        callee,
        "server.setup() must be a top-level statement of its own.",
        "Write server.setup(async () => { … }); and put any condition inside the function.",
      );
    if (call.arguments.length !== 1 || call.arguments[0]!.type === "SpreadElement")
      return fail(call, "server.setup() takes one function.", "Write server.setup(async () => { … }).");
    if (isInstances || module.path.endsWith(".html"))
      return fail(
        callee,
        "server.setup() runs once, so it cannot be in the script of a page or of a component's instance.",
        "Move it to a module, and import that.",
      );
    const setup = { call, unit, ...regionWhere(unit, (span) => span.start > callee.end) };
    found.setups.push(setup);
    found.outer.set(
      unit,
      regionWhere(unit, () => false),
    );
    checkPageGlobals(module, "server.setup()", setup, fail);
  };

  for (const unit of module.units) {
    for (const { name, node, scope, use } of bindings.size > 0 ? unit.references : []) {
      let origin = scope || use === "type" ? undefined : bindings.get(name);
      let mention = node;
      for (; origin?.kind === "namespace" && memberRead(mention) !== undefined; mention = holderOf(mention)) {
        origin = origins.ofMember(origin, memberRead(mention));
      }
      if (origins.ofMember(origin, "server")?.kind !== "marker" && origin?.kind !== "marker") continue;
      const holder = holderOf(mention);
      if (origin?.kind === "marker" && (isCallee(mention) || memberRead(mention) === "setup")) {
        found.markerNames.add(name);
        if (holder.type === "CallExpression") define(holder, unit);
        else setUp(holder, unit);
      } else if (!isAlias(mention, unit)) {
        fail(
          mention,
          "server is used as a value, so the functions that it marks cannot be found.",
          "Call it directly, as in server(async () => { … }), or give it another name with a top-level const.",
        );
      }
    }
    for (const { specifier, names, node } of unit.requests) {
      if (specifier !== "pu-239" || !(names.includes("server") || names.includes(ALL))) continue;
      fail(
        node,
        '"pu-239" is loaded at run time, so the functions that it marks cannot be found.',
        'Write import { server } from "pu-239" at the top of the file.',
      );
    }
  }
  for (const unit of new Set(found.list.map((definition) => definition.unit))) {
    const calls = found.list.filter((definition) => definition.unit === unit).map(({ call }) => call);
    found.outer.set(
      unit,
      regionWhere(unit, (span) => !calls.some((call) => contains(call, span))),
    );
  }
  return found;
}
