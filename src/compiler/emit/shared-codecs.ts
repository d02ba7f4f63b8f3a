/**
 * The codecs of a whole server, as one module. Files use many of the same types, so this is far less code than a set of
 * codecs in each half. It suits only a build that bundles the server in one go: in dev, each edit would change it.
 */
import { CodecGenerator } from "../../postcard/codegen/generator.ts";
import { conversionNames, recursionPoints, type Layout } from "../../postcard/layout/layout.ts";
import type { CompiledFunction } from "../types/functions.ts";
import { PREFIX, runtimeImport, type CodecSource } from "./prelude.ts";

/** What a server half imports the module by, and the id that a bundler's plugin resolves that to. */
export const CODECS_SPECIFIER = "virtual:pu-239-codecs";
export const CODECS_ID = "\0pu-239-codecs";

/**
 * A conversion would have the module import the user's code, and so change the order in which that loads. A recursive
 * type counts its depth at the place where the generator first met it, which must not depend on other files.
 */
function canBeShared(layout: Layout): boolean {
  return conversionNames([layout]).length === 0 && recursionPoints(layout).size === 0;
}

export class SharedCodecs implements CodecSource {
  readonly code: string;
  readonly #names = { read: new Map<Layout, string>(), write: new Map<Layout, string>() };

  constructor(functions: readonly CompiledFunction[]) {
    const generator = new CodecGenerator(PREFIX, (name) => {
      throw new Error(`a shared codec needs the conversion ${name}`);
    });
    const add = (verb: "read" | "write", layout: Layout): void => {
      if (!this.#names[verb].has(layout) && canBeShared(layout))
        this.#names[verb].set(layout, generator.codec(verb, layout));
    };
    for (const { types } of functions) {
      add("read", types.args);
      add("write", types.result);
    }
    const exported = new Set([...this.#names.read.values(), ...this.#names.write.values()]);
    this.code = `${runtimeImport(generator.helpers)}\n${generator.code}\nexport { ${[...exported].join(", ")} };\n`;
  }

  find(verb: "read" | "write", layout: Layout): ReturnType<CodecSource["find"]> {
    const name = this.#names[verb].get(layout);
    if (name === undefined) return undefined;
    return {
      code: `${PREFIX}codecs.${name}`,
      needs: `import * as ${PREFIX}codecs from "${CODECS_SPECIFIER}";`,
    };
  }
}
