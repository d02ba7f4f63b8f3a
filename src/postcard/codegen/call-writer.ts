import { getOrCreate } from "../layout/get-or-create.ts";
import { recursionPoints, type Layout, type Literal } from "../layout/layout.ts";
import { isIdentifierName, literalText } from "../layout/type-text.ts";
import { chooserCode, keyText } from "./embed.ts";
import { buildCodec, tupleParts, type Builder } from "./interpreter/build.ts";
import type { DescribedCodec } from "./interpreter/codec.ts";
import * as kinds from "./interpreter/kinds.ts";

/** A longer call gets a name, so that types which hold one another many times over give no more text than they have. */
const MAX_INLINE_LENGTH = 200;

/** JavaScript source, where `buildCodec` expects a codec or a function. */
class Source {
  readonly code: string;
  constructor(code: string) {
    this.code = code;
  }
}

function codeOf(value: unknown): string {
  if (value instanceof Source) return value.code;
  if (value instanceof RegExp) return String(value);
  if (Array.isArray(value)) return `[${value.map(codeOf).join(", ")}]`;
  if (typeof value !== "object" || value === null) return literalText(value as Literal);
  const fields = Object.entries(value).map(([name, part]) => `  ${keyText(name)}: ${codeOf(part)},\n`);
  return fields.length > 0 ? `{\n${fields.join("")}}` : "{}";
}

/**
 * Writes layouts for a browser, as calls of the interpreter:
 *
 *     const Note_1 = structCodec({ id: f64Codec, tags: seqCodec(stringCodec, 1) });
 *
 * Every call is marked as pure, so a bundler drops the layouts that only unused stubs name.
 */
export class CallWriter {
  /** The runtime's exports that the code names, each by the prefix and its name. */
  readonly helpers = new Set<string>();
  readonly #prefix: string;
  readonly #builder: Builder;
  readonly #declarations: string[] = [];
  readonly #byCode = new Map<string, string>();
  readonly #byLayout = new Map<Layout, string>();
  #recursive = new Set<Layout>();

  /** Every top-level name starts with `prefix`. `conversion` gives the expression for a user's conversion. */
  constructor(prefix: string, conversion: (name: string) => string) {
    this.#prefix = prefix;
    const source = (code: string): never => new Source(code) as never;
    this.#builder = {
      kinds: new Proxy({} as typeof kinds, {
        get: (_, name: keyof typeof kinds) =>
          // oxlint-disable-next-line import/namespace -- the name's type proves that the export exists
          typeof kinds[name] === "function"
            ? (...args: unknown[]) => source(this.#call(name, args))
            : source(this.#helper(name)),
      }),
      codecOf: (layout) => source(this.#expression(layout)),
      conversion: (name) => source(`() => ${conversion(name)}`),
      overlapChooser: (union) => source(chooserCode(union, this.#helper("unionChooser"), conversion)),
    };
  }

  /** An expression for a layout's codec. That of a list of parameters may be unable to read. */
  codec(layout: Layout): string {
    // Not added to those of earlier roots: a cycle entered from two sides would count each level twice.
    this.#recursive = recursionPoints(layout);
    const codecOf = (part: Layout): DescribedCodec => this.#outermost(part);
    return layout.kind === "tuple" &&
      layout.parameters &&
      layout.elements.every(
        ({ mode, name }) => mode !== "rest" && (name === undefined || isIdentifierName(name)),
      )
      ? this.#call("argumentsCodec", tupleParts(layout, { ...this.#builder, codecOf }))
      : codeOf(codecOf(layout));
  }

  /**
   * The codec of a whole argument or result. A `string[]` there may be long, so it gets the faster code for such lists.
   * One inside a row, such as its tags, is usually short, and would not repay the bytes that this code adds to a page.
   */
  #outermost(layout: Layout): DescribedCodec {
    const { kinds: calls, codecOf } = this.#builder;
    const isStringList =
      layout.kind === "seq" && layout.item.kind === "string" && layout.length === undefined;
    return isStringList ? calls.stringListCodec(calls.stringCodec) : codecOf(layout);
  }

  get code(): string {
    return this.#declarations.join("\n");
  }

  #helper(name: string): string {
    this.helpers.add(name);
    return this.#prefix + name;
  }

  #call(name: keyof typeof kinds, args: readonly unknown[]): string {
    const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    return `/* @__PURE__ */ ${this.#helper(name)}(${given.map(codeOf).join(", ")})`;
  }

  /** The name for the next declaration. */
  #nameOf(layout: Layout): string {
    const label = (("name" in layout && layout.name) || layout.kind).replace(/\W/g, "");
    return `${this.#prefix}${label}_layout${this.#declarations.length + 1}`;
  }

  #expression(layout: Layout): string {
    return getOrCreate(this.#byLayout, layout, () => {
      if (this.#recursive.has(layout)) return this.#declareRecursive(layout);
      const code = codeOf(buildCodec(layout, this.#builder));
      if (layout.kind !== "struct" && layout.kind !== "union" && code.length <= MAX_INLINE_LENGTH)
        return code;
      return getOrCreate(this.#byCode, code, () => {
        const name = this.#nameOf(layout);
        this.#declarations.push(`const ${name} = ${code};`);
        return name;
      });
    });
  }

  /** Its declaration stands before those of its parts, which name it as soon as they run. */
  #declareRecursive(layout: Layout): string {
    const name = this.#nameOf(layout);
    const position = this.#declarations.push("") - 1;
    this.#byLayout.set(layout, name);
    const build = new Source(`() => ${codeOf(buildCodec(layout, this.#builder))}`);
    this.#declarations[position] = `const ${name} = ${this.#call("recursiveCodec", [build])};`;
    return name;
  }
}
