/** A page of the Pages Router is browser code, but for its data functions, such as `getServerSideProps`. */
import MagicString from "magic-string";
import { PREFIX } from "../../compiler/emit/prelude.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import { keyName } from "../../compiler/syntax/ast.ts";
import { parseModule } from "../../compiler/syntax/module.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { RUNTIME } from "./generated.ts";

const PROPS = "getServerSideProps";
const PLAIN = `${PREFIX}plainProps`;

/** The client half has lost these exports, and Next must see them to know that the page has data. It then removes them. */
export function withDataMarks(code: string, names: readonly string[]): string {
  return code + names.map((name) => `export function ${name}() {}\n`).join("");
}

/** Gives a test of whether the page's data functions use an import. */
export function usedByData(
  file: FileFacts,
  names: readonly string[],
): (specifier: string, unit?: Unit) => boolean {
  const used = [...file.closure(names.flatMap((name) => file.module.exports.get(name) ?? []))];
  const locals = new Set([PLAIN, ...used.flatMap((unit) => unit.names)]);
  const requested = new Set(used.flatMap(({ requests }) => requests.map(({ specifier }) => specifier)));
  return (specifier, unit) =>
    unit
      ? unit.names.some((name) => locals.has(name)) ||
        unit.exportedAs.some((name) => names.includes(name) || name === PLAIN)
      : requested.has(specifier);
}

/** Wraps `getServerSideProps`, so that the calls in it have the page's request. The Pages Router keeps no track of that. */
export function withPageRequest(path: string, code: string): string {
  const { exports, units } = parseModule(path, code);
  const unit = exports.get(PROPS)?.at(-1);
  if (!unit) return code;
  const { node, statement, from } = unit;
  const text = new MagicString(code);
  let plain = PROPS;
  if (node.type === "ExportSpecifier") {
    plain = from ? PLAIN : keyName(node.local)!;
    text.overwrite(node.start, node.end, `${keyName(node.local)} as ${PLAIN}`);
    if (from) text.append(`\nimport { ${from.name} as ${PLAIN} } from ${literalText(from.specifier)};`);
  } else {
    text.remove(statement.start, statement.start + "export".length);
    const beside = units.flatMap((other) => (other.statement === statement ? other.exportedAs : []));
    text.append(`\nexport { ${beside.filter((name) => name !== PROPS).join(", ")} };`);
  }
  return `${text.toString()}
import { aroundProps as ${PREFIX}aroundProps } from ${literalText(RUNTIME)};
const ${PREFIX}props = ${PREFIX}aroundProps(${plain});
export { ${PREFIX}props as ${PROPS} };
`;
}
