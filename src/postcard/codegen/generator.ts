import { scalarHelper } from "../layout/kinds.ts";
import { isScalar, recursionPoints, type Layout } from "../layout/layout.ts";
import { emitRead } from "./read.ts";
import { indent, type Helper, type Scope } from "./scope.ts";
import { emitWrite } from "./write.ts";

type Verb = "write" | "read";

/** The arrays that the runtime has a faster loop for, by the kind of their items. */
const LIST_HELPERS: Record<Verb, Partial<Record<Layout["kind"], Helper>>> = {
  write: { f64: "writeF64List", f32: "writeF32List", i32: "writeI32List", u32: "writeU32List" },
  read: {
    f64: "readF64List",
    f32: "readF32List",
    i32: "readI32List",
    u32: "readU32List",
    string: "readStringList",
  },
};

/**
 * The one codec generator. It turns layouts into straight-line JavaScript functions, which the compiler puts
 * in a module and `pu-239/postcard` evaluates. Functions with the same code are emitted once.
 */
export class CodecGenerator {
  /** The runtime helpers that the code calls, each by the prefix and its name. */
  readonly helpers = new Set<Helper>();
  readonly #prefix: string;
  readonly #scope: Scope;
  readonly #declarations: string[] = [];
  readonly #byCode = new Map<string, string>();
  readonly #byLayout = { write: new Map<Layout, string>(), read: new Map<Layout, string>() };
  #recursive = new Set<Layout>();
  #count = 0;

  /** Every top-level name starts with `prefix`. `conversion` gives the expression for a user's conversion. */
  constructor(prefix: string, conversion: (name: string) => string) {
    this.#prefix = prefix;
    this.#scope = {
      conversion,
      helper: (name) => (this.helpers.add(name), prefix + name),
      constant: (code) => this.#once(code, "constant", (name) => `const ${name} = ${code};`),
      writer: (layout) => this.#function("write", layout),
      reader: (layout) => this.#function("read", layout),
    };
  }

  /** The name of the function that writes or reads a layout, emitted if need be. */
  codec(verb: Verb, layout: Layout): string {
    // Not added to those of earlier roots: a cycle entered from two sides would count each level twice.
    this.#recursive = recursionPoints(layout);
    return this.#function(verb, layout);
  }

  get code(): string {
    return this.#declarations.join("\n");
  }

  #fresh(hint: string): string {
    return `${this.#prefix}${hint}_${++this.#count}`;
  }

  #once(code: string, hint: string, declare: (name: string) => string): string {
    let name = this.#byCode.get(code);
    if (name === undefined) {
      this.#byCode.set(code, (name = this.#fresh(hint)));
      this.#declarations.push(declare(name));
    }
    return name;
  }

  #function(verb: Verb, layout: Layout): string {
    if (isScalar(layout)) return this.#scope.helper(scalarHelper(verb, layout.kind));
    const list =
      layout.kind === "seq" && layout.length === undefined ? LIST_HELPERS[verb][layout.item.kind] : undefined;
    if (list) return this.#scope.helper(list);
    const known = this.#byLayout[verb];
    if (known.has(layout)) return known.get(layout)!;

    const label = (("name" in layout && layout.name) || layout.kind).replace(/\W/g, "");
    const hint = verb + label.charAt(0).toUpperCase() + label.slice(1);
    const parameters = verb === "write" ? "w, v" : "r";
    const tail = (body: string[]): string => `(${parameters}) {\n${indent(body).join("\n")}\n}`;

    const counted = this.#recursive.has(layout) ? this.#fresh(hint) : undefined;
    if (counted) known.set(layout, counted);
    const code = tail((verb === "write" ? emitWrite : emitRead)(this.#scope, layout));
    const name = this.#once(code, hint, (fresh) => `function ${fresh}${code}`);
    if (!counted) return known.set(layout, name).get(layout)!;

    const body =
      verb === "write"
        ? [`${this.#scope.helper("enterValue")}(w, v);`, `${name}(w, v);`, "w.open.pop();"]
        : [`${this.#scope.helper("enterBytes")}(r);`, `const v = ${name}(r);`, "r.depthLeft++;", "return v;"];
    this.#declarations.push(`function ${counted}${tail(body)}`);
    return counted;
  }
}
