/** The part of Nuxt's Vite build for pages that takes server code from Nitro's bundle. See `nitro-modules.ts`. */
import { fileURLToPath } from "node:url";
import type { DevEnvironment, Plugin } from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { fileOfServerHalf, type Analysis } from "../../compiler/analysis.ts";
import { isInstalled, packageNameOf, toPosix } from "../../compiler/project/paths.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import { freeReferences } from "./auto-imports.ts";
import { isOnlyInApp, meaningOnServer } from "./names.ts";
import { FROM_NITRO, nitroHalfId } from "./nitro-modules.ts";
import type { NuxtProject } from "./project.ts";

/** Pages take these from Nitro too, so that `error instanceof RpcError` holds for what a function has thrown. */
const OUR_ENTRIES = new Map(
  Object.entries({ "pu-239": "../../index.js", "pu-239/server": "../../server/index.js" }).map(
    ([specifier, path]) => [specifier, toPosix(fileURLToPath(new URL(path, import.meta.url)))],
  ),
);

/** In development Vite runs the pages inside Nitro's process, where they find its modules under this key. */
const REGISTRY = 'globalThis[Symbol.for("pu-239.nitro")]';

/** True if a file would not work the same in Nitro's bundle, since it uses Vue, Nuxt's app, or a feature of Vite's. */
function isTiedToApp({ names, compiler }: NuxtProject, { module }: FileFacts): boolean {
  const { graph, packages } = compiler;
  const usesVue = (specifier: string): boolean => {
    const name = packageNameOf(specifier) ?? "";
    return name === "vue" || Boolean(packages.find(name, module.path)?.dependencies.includes("vue"));
  };
  const isAppImport = (specifier: string): boolean => {
    const [path] = graph.paths(module, specifier);
    if (path && !isInstalled(path)) return !graph.modules.has(path) && !path.endsWith(".json");
    return /^#|\?|^virtual:/.test(specifier) || usesVue(specifier);
  };
  const isAppName = (name: string): boolean => {
    const provided = meaningOnServer(names, module.path, name);
    const inApp = names.app.get(name);
    if (!inApp || !provided) return isOnlyInApp(names, module.path, name);
    return inApp.isOwn || provided.isOwn
      ? provided.specifier !== inApp.specifier
      : usesVue(provided.specifier);
  };
  return (
    module.markup !== undefined ||
    /\bimport\.meta\.(env|glob|hot)\b/.test(module.code) ||
    module.units.some(
      ({ from, typeOnly, references }) =>
        (from && !typeOnly && isAppImport(from.specifier)) ||
        freeReferences(module, references).some(({ name }) => isAppName(name)),
    )
  );
}

const known = new WeakMap<Analysis, Map<string, string>>();

/** From the id of each module that pages take from Nitro, to its id there. */
function sharedModules(project: NuxtProject, analysis: Analysis): Map<string, string> {
  return getOrCreate(known, analysis, () => {
    const { files, server, mixed, graph } = analysis.split;
    if (mixed.size === 0) return new Map();
    const helpers = [...server.slices.keys()].filter((file) => !mixed.has(file));
    const tied = new Set(helpers.filter((file) => isTiedToApp(project, file)));
    // What imports such a file is tied too. A `Set` visits the members that are added as it is walked.
    for (const { module } of tied)
      for (const file of helpers) if (graph.pathsFrom(file.module).includes(module.path)) tied.add(file);
    const wholes = helpers.filter((file) => !tied.has(file)).map(({ module }) => module.path);
    const halves = [...files.keys()].filter((path) => analysis.mixedFile(path));
    return new Map([
      ...[...OUR_ENTRIES.values(), ...wholes].map((path) => [path, path] as const),
      ...halves.map((path) => [analysis.serverHalfId(path), nitroHalfId(analysis, path)] as const),
    ]);
  });
}

export class SharedModules {
  readonly #project: NuxtProject;
  /** In development, whether each module that Vite has loaded for pages was taken from Nitro. */
  readonly #given = new Map<string, { environment: DevEnvironment; isShared: boolean }>();

  constructor(project: NuxtProject) {
    this.#project = project;
  }

  /** A Nitro plugin for development. It leaves out files that nothing loads, since Nitro runs all of these as it starts. */
  registryCode(analysis: Analysis): string {
    const { entries, compiler } = this.#project;
    const roots = [...entries.client, ...entries.render, ...compiler.settings.roots, ...OUR_ENTRIES.values()];
    const fileOf = (id: string): string => fileOfServerHalf(id) ?? id;
    const loaded = compiler.graph.dependenciesOf([...roots, ...[...this.#given.keys()].map(fileOf)]);
    const members = [...sharedModules(this.#project, analysis)]
      .filter(([id]) => loaded.has(fileOf(id)))
      .map(([, nitroId]) => `  ${literalText(nitroId)}: () => import(${literalText(nitroId)}),\n`);
    return `${REGISTRY} = {\n${members.toSorted().join("")}};\nexport default () => {};\n`;
  }

  /** Has Vite load again each module that has begun or ceased to be shared. */
  dropStale(analysis: Analysis): void {
    const shared = sharedModules(this.#project, analysis);
    for (const [id, { environment, isShared }] of this.#given) {
      const module = shared.has(id) !== isShared && environment.moduleGraph.getModuleById(id);
      if (module) environment.moduleGraph.invalidateModule(module);
    }
  }

  vitePlugin(): Plugin {
    const project = this.#project;
    const given = this.#given;
    const shared = async (): Promise<Map<string, string>> =>
      sharedModules(project, await project.compiler.analyze());
    return {
      name: "pu-239:from-nitro",
      enforce: "pre",
      applyToEnvironment: ({ config }) => config.consumer === "server",

      async resolveId(specifier) {
        if (specifier.startsWith(FROM_NITRO)) return { id: specifier, external: true };
        const path = OUR_ENTRIES.get(specifier);
        return path && (await shared()).has(path) ? path : null;
      },

      load: {
        order: "pre",
        async handler(id) {
          const { environment } = this;
          const nitroId = (await shared()).get(id);
          const module = project.compiler.graph.modules.get(id);
          if (environment.mode === "dev" && (module || nitroId))
            given.set(id, { environment, isShared: nitroId !== undefined });
          if (!nitroId) return null;
          if (environment.mode === "dev") {
            // This helper of Vite's module runner is what `export *` becomes, so the bindings stay live.
            return `const shared = await ${REGISTRY}[${literalText(nitroId)}]();\n__vite_ssr_exportAll__(shared);\nexport default shared.default;\n`;
          }
          const from = literalText(FROM_NITRO + nitroId);
          const hasDefault = (await exportsOf(project, id)).includes("default");
          const code = `export * from ${from};\n${hasDefault ? `export { default } from ${from};\n` : ""}`;
          // This is not the file's text, and must not stand for it in a source map.
          return { code, map: { mappings: "" } };
        },
      },
    };
  }
}

async function exportsOf({ compiler }: NuxtProject, id: string): Promise<string[]> {
  const { split } = await compiler.analyze();
  const file = split.files.get(fileOfServerHalf(id) ?? id);
  const units = file ? [...split.server.slices.get(file)!.keys()] : [];
  return units.flatMap((unit) => (unit.typeOnly ? [] : unit.exportedAs));
}
