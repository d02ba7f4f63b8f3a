import { posix } from "node:path";
import { CallWriter } from "../../postcard/codegen/call-writer.ts";
import { CodecGenerator } from "../../postcard/codegen/generator.ts";
import { conversionsCode, layoutCode } from "../../postcard/codegen/embed.ts";
import { reachable, type Layout } from "../../postcard/layout/layout.ts";
import { looseName } from "../../postcard/layout/loosen.ts";
import { literalText, propertyStep } from "../../postcard/layout/type-text.ts";
import { ERROR_TYPE, FLAGS_TYPE, FORM_DATA_TYPE, SEARCH_PARAMS_TYPE } from "../../protocol/built-in-types.ts";
import type { Settings } from "../project/config.ts";
import type { Module } from "../syntax/module.ts";

/** Starts every name in generated code. Vue and Svelte reserve a leading `$` or `_`. */
export const PREFIX = "pu$";

const BUILT_IN_CONVERSIONS = new Map([
  [ERROR_TYPE, "errorConversion"],
  [FORM_DATA_TYPE, "formDataConversion"],
  [SEARCH_PARAMS_TYPE, "searchParamsConversion"],
]);

/** An `Error` travels as a member of `unknown`, which a codec has only if it is asked to. */
function mayHoldError(layout: Layout): boolean {
  return [...reachable([layout])].some(({ kind }) => kind === "any");
}

/** The specifier, quoted, by which the module at `from` imports the file at `to`. */
export function specifierFor(from: string, to: string): string {
  const path = posix.relative(posix.dirname(from), to);
  return literalText(
    posix.isAbsolute(path) || /^\.\.\/|(^|\/)\w:\//.test(path)
      ? /\w:\//.test(path)
        ? to
        : path
      : `./${path}`,
  );
}

/** Where generated code goes in a module: after its directives and pragmas, in the script that runs first. */
export function preludePosition({ markup, statements }: Module): number {
  return markup
    ? (markup.blocks.find((block) => !block.instance) ?? markup.blocks[0]!).start
    : statements[0]!.start;
}

/** The import of these exports of the runtime, each by the prefix and its name. Empty if there are none. */
export function runtimeImport(names: Iterable<string>): string {
  const specifiers = [...new Set(names)].sort().map((name) => `${name} as ${PREFIX}${name}`);
  return specifiers.length > 0 ? `import { ${specifiers.join(", ")} } from "pu-239/internal/v1";` : "";
}

/** Codecs that stand in another module. */
export interface CodecSource {
  /** An expression for the function that reads or writes a layout, and the import that it needs. Undefined if it has none. */
  find(verb: "read" | "write", layout: Layout): { code: string; needs: string } | undefined;
}

/** The generated code at the top of a half: imports of the runtime, and the codecs. */
export class Prelude {
  readonly #path: string;
  readonly #settings: Settings;
  readonly #shared: CodecSource | undefined;
  readonly #generator: CodecGenerator;
  readonly #calls: CallWriter;
  readonly #runtime = new Set<string>();
  readonly #imports = new Set<string>();
  readonly #lines: string[] = [];

  constructor(path: string, settings: Settings, shared?: CodecSource) {
    this.#shared = shared;
    this.#path = path;
    this.#settings = settings;
    this.#generator = new CodecGenerator(PREFIX, (name) => this.#conversion(name));
    this.#calls = new CallWriter(PREFIX, (name) => this.#conversion(name));
  }

  /** The local name of an export of `pu-239/internal/v1`. */
  runtime(name: string): string {
    this.#runtime.add(name);
    return PREFIX + name;
  }

  /** The local name of one of the config's modules, as a namespace. */
  configured(key: "types" | "format" | "transport" | "handler"): string {
    this.#imports.add(
      `import * as ${PREFIX}${key} from ${specifierFor(this.#path, this.#settings[key] as string)};`,
    );
    return PREFIX + key;
  }

  add(line: string): void {
    this.#lines.push(line);
  }

  /** For a server: an expression for the generated function that writes or reads a layout. */
  codec(verb: "write" | "read", layout: Layout): string {
    if (this.#settings.format) return `${this.#formatCodec(layout)}.${verb}`;
    const shared = this.#shared?.find(verb, layout);
    if (shared) this.#imports.add(shared.needs);
    return shared?.code ?? this.#generator.codec(verb, layout);
  }

  /** For a server: `codec("read", args)`, which also reads errors if the arguments may hold any. */
  argumentsReader(args: Layout): string {
    const read = this.codec("read", args);
    return mayHoldError(args) ? `${this.runtime("readingErrors")}(${read})` : read;
  }

  /** For a browser: an expression for the interpreter's codec of a function's arguments. */
  argumentsCodec(args: Layout): string {
    const codec = this.#describedCodec(args);
    return mayHoldError(args) ? this.#pureCall("withErrorsCodec", codec) : codec;
  }

  /** The same for its result. One that is `inferred` may come in the loose form, with values that it names. */
  resultCodec(result: Layout, inferred: boolean): string {
    const named = new Map<string, string>();
    for (const part of inferred ? reachable([result]) : []) {
      const name = looseName(part);
      if (!name) continue;
      const codec =
        part.kind === "custom"
          ? this.#pureCall("looseCustomCodec", literalText(part.name), `() => ${this.#conversion(part.name)}`)
          : this.#calls.codec(part);
      named.set(name, `${literalText(name)}: ${codec}`);
    }
    const codec = this.#describedCodec(result);
    if (named.size > 0)
      return this.#pureCall("withVariantsCodec", codec, `{ ${[...named.values()].join(", ")} }`);
    return mayHoldError(result) ? this.#pureCall("withVariantsCodec", codec) : codec;
  }

  /** An object of the conversions that the layouts use, if they use any. */
  conversions(layouts: readonly Layout[]): string | undefined {
    return conversionsCode(layouts, (name) => this.#conversion(name));
  }

  toString(): string {
    const runtime = runtimeImport([...this.#runtime, ...this.#generator.helpers, ...this.#calls.helpers]);
    return [runtime, ...this.#imports, this.#generator.code, this.#calls.code, ...this.#lines]
      .filter(Boolean)
      .map((text) => `${text}\n`)
      .join("");
  }

  #pureCall(name: string, ...args: string[]): string {
    return `/* @__PURE__ */ ${this.runtime(name)}(${args.join(", ")})`;
  }

  #describedCodec(layout: Layout): string {
    return this.#settings.format ? this.#formatCodec(layout) : this.#calls.codec(layout);
  }

  #formatCodec(layout: Layout): string {
    const user = `() => [${this.configured("format")}, ${this.conversions([layout]) ?? "{}"}]`;
    return `/* @__PURE__ */ ${this.runtime("formatCodec")}(/* @__PURE__ */ ${layoutCode(layout)}, ${user})`;
  }

  #conversion(name: string): string {
    if (BUILT_IN_CONVERSIONS.has(name)) return this.runtime(BUILT_IN_CONVERSIONS.get(name)!);
    if (name.startsWith(FLAGS_TYPE)) return this.#pureCall("flagsConversion", name.slice(FLAGS_TYPE.length));
    return this.configured("types") + propertyStep(name);
  }
}
