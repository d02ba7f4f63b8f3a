/** Tells the top-level code that can run only in a browser. */
import { isServerFile } from "../project/paths.ts";
import { holderOf, memberRead, stringOf, type Node } from "../syntax/ast.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { effectOf, globalName } from "./effects.ts";
import { isJsx, type FileFacts } from "./file-facts.ts";
import type { World } from "./reach.ts";

const BROWSER_GLOBALS = new Set(
  `window document self location history navigator localStorage sessionStorage indexedDB customElements screen alert
  confirm prompt matchMedia getComputedStyle requestAnimationFrame addEventListener postMessage onmessage HTMLElement
  Image Audio Worker MutationObserver ResizeObserver IntersectionObserver`.split(/\s+/),
);

/** The declaration that an import stands for, if it is in one of the user's modules. */
export function declarationOf(world: World, file: FileFacts, unit: Unit): [FileFacts, Unit] | undefined {
  const origin = unit.kind === "import" ? world.origins.ofBinding(file.module, unit.names[0]!) : undefined;
  const other = origin?.kind === "unit" && world.files.get(origin.module.path);
  return other ? [other, origin.unit] : undefined;
}

function isTypeof(node: Node): boolean {
  const holder = holderOf(node);
  return holder.type === "UnaryExpression" && holder.operator === "typeof";
}

/** Whether code asks `typeof window` or the like, and so knows that there are two sides. */
export function asksWhichSide(file: FileFacts, { references }: Region): boolean {
  return references.some(
    (reference) =>
      (BROWSER_GLOBALS.has(reference.name) || reference.name === "process") &&
      file.isGlobal(reference) &&
      isTypeof(reference.node),
  );
}

/** `typeof window === "undefined"`. */
function testsForServer(node: Node): boolean {
  const test = isTypeof(node) ? holderOf(holderOf(node)) : undefined;
  return (
    test?.type === "BinaryExpression" &&
    test.operator.startsWith("==") &&
    stringOf(test.right) === "undefined"
  );
}

function ownMention(world: World, file: FileFacts, unit: Unit, isStatement: boolean): Node | undefined {
  const { references, landmarks } = file.outer(unit);
  const globals = references.filter(
    (reference) => file.isGlobal(reference) && BROWSER_GLOBALS.has(globalName(reference)),
  );
  // `typeof window` is how code that runs on both sides tells them apart.
  if (!isStatement && globals.some(({ node }) => isTypeof(node))) return undefined;
  const isStub = (used: Unit): boolean => {
    const [owner, declaration] = declarationOf(world, file, used) ?? [file, used];
    return owner.isStub(declaration);
  };
  return (
    globals.find(({ node }) => !testsForServer(node))?.node ??
    landmarks.find((node) => isJsx(node) || (node.type === "MetaProperty" && memberRead(node) === "hot")) ??
    references.find(
      (reference) => file.declaring(reference).some(isStub) && effectOf(reference, unit) === "calls",
    )?.node
  );
}

/**
 * Where a statement, or what it uses, needs the browser. Past an import, the place is the import.
 * What the server has in any case (`needed`) is not looked into.
 */
export function browserMention(
  world: World,
  start: FileFacts,
  statement: Unit,
  needed: ReadonlySet<Unit>,
): Node | undefined {
  const found = new Map<Unit, [file: FileFacts, through?: Node]>([[statement, [start]]]);
  const add = (unit: Unit, file: FileFacts, through: Node | undefined): void => {
    if (!found.has(unit) && !needed.has(unit) && !file.isErased(unit)) found.set(unit, [file, through]);
  };
  for (const [unit, [file, through]] of found) {
    const mention = ownMention(world, file, unit, unit === statement);
    if (mention) return through ?? mention;
    for (const used of file.uses(file.outer(unit))) add(used, file, through);
    const target = unit.from && world.graph.target(file.module, unit.from.specifier);
    if (target?.markup && unit.from!.name === "default") return through ?? unit.node;
    const [other, declaration] = declarationOf(world, file, unit) ?? [];
    if (other && !isServerFile(other.module.path)) add(declaration!, other, through ?? unit.node);
  }
  return undefined;
}
