/** Loads a framework's parser from the app, so that we read a component as the app's own version does. */
import { createRequire } from "node:module";

export interface Parser {
  specifier: string;
  /** The framework's package. The parser may be a dependency of it, which the app itself cannot see under pnpm. */
  framework: string;
  /** The oldest major version of the framework that has this parser. */
  since: number;
}

export type Load = <Exports>(parser: Parser) => Exports;

/** Its message says what to install. */
export class MissingParser extends Error {}

function resolveFrom(file: string, specifier: string): string | undefined {
  try {
    return createRequire(file).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** Looks from the component first, and then from the app's root, since a workspace package may not name its framework. */
export function parserLoader(path: string, root: string): Load {
  return ({ specifier, framework, since }) => {
    for (const from of [path, `${root}/package.json`]) {
      const manifest = resolveFrom(from, `${framework}/package.json`);
      const require = createRequire(from);
      if (manifest && Number.parseInt((require(manifest) as { version: string }).version) < since) continue;
      const parser = resolveFrom(manifest ?? from, specifier);
      if (parser) return require(parser);
    }
    throw new MissingParser(
      `Install "${framework}", version ${since} or later, which brings "${specifier}".`,
    );
  };
}
