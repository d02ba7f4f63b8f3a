/** An async function for each plain call. */
import type { Layout, TupleElement } from "../../postcard/layout/layout.ts";
import type { ManifestFunction } from "../../compiler/emit/manifest.ts";
import { mergeLayouts } from "./merge.ts";
import { isConstant, isCopy } from "./shapes.ts";
import {
  codeSpan,
  indent,
  LINE_WIDTH,
  pascalCase,
  Scope,
  snakeCase,
  stringLiteral,
  tupleOf,
} from "./syntax.ts";
import { ruleOf, RustTypes } from "./types.ts";

/** With the transport, Clippy allows this many. More become the fields of a struct. */
const MAX_PARAMETERS = 6;

type Parameter = TupleElement & { name: string };

/** The form in which a function takes a value that it only reads. It has the same bytes. */
function borrowed(types: RustTypes, layout: Layout, hint: string): string {
  if (layout.kind === "option" && !types.isDeclared(layout))
    return `Option<${borrowed(types, layout.inner, hint)}>`;
  const type = types.typeOf(layout, { hint });
  if (isCopy(layout)) return type;
  if (type === "String") return "&str";
  return type === "Bytes" ? "&[u8]" : `&${type.replace(/^Vec<(.*)>$/, "[$1]")}`;
}

/** Each parameter's name and type. */
function parameterList(types: RustTypes, parameters: Parameter[], stem: string): [string, string][] {
  if (parameters.length > MAX_PARAMETERS) {
    const fields = parameters.map(({ name, layout, mode }) => ({
      name,
      layout,
      ...(mode === "optional" && { optional: true as const }),
    }));
    return [["args", `&${types.declare({ kind: "struct", fields }, `${stem}Args`)}`]];
  }
  const names = new Scope("_", ["transport"]).claimAll(
    parameters.map(({ name }) => name),
    "arg",
  );
  return parameters.map(({ name, layout, mode }, i) => {
    const type = borrowed(types, layout, stem + pascalCase(name));
    return [names[i]!, mode === "optional" ? `Option<${type}>` : type];
  });
}

/** Functions that share a name each take that of their file too. */
function functionNames(functions: readonly ManifestFunction[]): string[] {
  const plain = functions.map(({ name }) => snakeCase(name, "call"));
  const wanted = functions.map(({ name, file }, i) => {
    if (plain.indexOf(plain[i]!) === plain.lastIndexOf(plain[i]!)) return name;
    const path = file.replace(/(\/index)?\.\w+$/, "");
    return `${path.slice(path.lastIndexOf("/") + 1)} ${name}`;
  });
  return new Scope("_").claimAll(wanted, "call");
}

/** The source of each function, and of each type that they use. */
export function renderFunctions(functions: readonly ManifestFunction[]): {
  functions: string[];
  types: string[];
} {
  const merged = mergeLayouts(
    functions.flatMap((fn) => [...fn.arguments.elements.map(({ layout }) => layout), fn.result]),
  );
  const names = functionNames(functions);
  const calls = functions.map((fn, i) => ({
    fn,
    name: names[i]!,
    stem: pascalCase(names[i]!.replace("r#", ""), "Type"),
    result: merged(fn.result),
    parameters: fn.arguments.elements
      .map(({ name, layout, mode }, n) => ({
        name: name ?? `arg${n}`,
        layout: merged(layout),
        ...(mode && { mode }),
      }))
      .filter(({ layout, mode }) => mode === "optional" || !isConstant(layout)),
  }));
  const types = new RustTypes(
    calls.map(({ stem, parameters, result }) => [stem, [...parameters.map(({ layout }) => layout), result]]),
  );

  const texts = calls.map(({ fn, name, stem, parameters, result }) => {
    const list = parameterList(types, parameters, stem);
    const inputs = ["transport: &T", ...list.map(([parameter, type]) => `${parameter}: ${type}`)];
    const head = `pub async fn ${name}<T: Transport>(`;
    const tail = `) -> Result<${types.typeOf(result, { hint: `${stem}Result` })}, Error<T::Error>> {`;
    const oneLine = head + inputs.join(", ") + tail;
    const args = tupleOf(list.map(([parameter]) => parameter));
    return [
      `/// Calls ${codeSpan(fn.name)} in ${codeSpan(fn.file)}.`,
      ...parameters.flatMap((one) => ruleOf(one.layout).map((rule) => `/// ${codeSpan(one.name)}: ${rule}`)),
      ...(oneLine.length <= LINE_WIDTH
        ? [oneLine]
        : [head, ...indent(inputs.map((text) => `${text},`)), tail]),
      ...indent([
        `const ID: u64 = ${BigInt(fn.id)};`,
        `rpc::call(transport, ${stringLiteral(fn.name)}, ID, ${args}).await`,
      ]),
      "}",
    ].join("\n");
  });
  return { functions: texts, types: types.declarations() };
}
