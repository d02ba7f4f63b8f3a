import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import type { Settings } from "./project/config.ts";
import { COMPONENT } from "./project/paths.ts";
import { BuildError, formatDiagnostic, type Diagnostic } from "./diagnostics.ts";
import { apiModule, type ApiPart } from "./emit/api-module.ts";
import { clientHalf } from "./emit/client-half.ts";
import type { Half } from "./emit/editor.ts";
import { emptyHalf, pageErrors, pageHalf } from "./emit/page-half.ts";
import { renderHalf } from "./emit/render-half.ts";
import { FORMS_EXPORT, FUNCTIONS_EXPORT, serverHalf } from "./emit/server-half.ts";
import { SharedCodecs } from "./emit/shared-codecs.ts";
import { checkIds, type CompiledFile, type CompiledFunction } from "./types/functions.ts";
import { manifestOf, type Manifest } from "./emit/manifest.ts";
import { factoryOf } from "./graph/definitions.ts";
import { checkTypesModule } from "./emit/driver-checks.ts";
import type { FileFacts } from "./split/file-facts.ts";
import { checkConfigModules } from "./emit/config-checks.ts";
import type { Split } from "./split/split.ts";
import { contains } from "./syntax/ast.ts";

/** `render` is the whole file on the server, for server-side rendering and tests. */
export type Side = "client" | "server" | "render";

const SERVER_HALF_ID = new RegExp(String.raw`\?pu239-server$|(?<=\.${COMPONENT})\.pu239-server\.\w+$`);

/** The file that a server half's id stands for. */
export function fileOfServerHalf(id: string): string | undefined {
  return SERVER_HALF_ID.test(id) ? id.replace(SERVER_HALF_ID, "") : undefined;
}

const shownWarnings = new WeakMap<Settings, Set<string>>();

const NO_FUNCTIONS: CompiledFunction[] = [];
/** A half holds while its file, the file's functions and the units that each side keeps stay the same. */
const halves = new WeakMap<
  FileFacts,
  Partial<
    Record<Side, { key: string; functions: CompiledFunction[]; codecs: SharedCodecs | undefined; half: Half }>
  >
>();

/**
 * A component can be split only if we know all the names that its template uses. A fault in the markup of any
 * other component is left for its framework to report, which may also have a preprocessor that mends it.
 */
function markupErrors({ files, mixed }: Split): Diagnostic[] {
  return [...files.values()].flatMap((file) => {
    const { module } = file;
    const [error] = module.markup?.errors ?? [];
    if (!error || module.errors.length > 0) return [];
    // A tag that is never closed can hide a whole script from the parser.
    const mayHideScript = module.markup!.blocks.length === 0 && /["']pu-239["']/.test(module.text);
    if (!mixed.has(file) && !mayHideScript) return [];
    const hint = "Server functions cannot be found until this component parses.";
    return { source: module, span: error, message: `syntax error: ${error.message}`, hint };
  });
}

/** A word that only looks like a name could keep a server value in the browser. */
function markupWarnings({ mixed }: Split): Diagnostic[] {
  return [...mixed].flatMap(({ module }) => {
    const span = module.markup?.unparsed;
    if (!span) return [];
    const message = `this template cannot be parsed (${span.message}), so the browser gets every value whose name it may use.`;
    return {
      source: module,
      span,
      message,
      hint: "Move the server functions to a script file, and import them.",
    };
  });
}

/** The project at one moment. */
export class Analysis {
  readonly split: Split;
  readonly errors: readonly Diagnostic[];
  /** Where the build goes on, but may not do what was meant. With `strict`, these are among the errors instead. */
  readonly warnings: readonly Diagnostic[];
  /** The functions that a client root reaches, and in a framework those with `form`, whose pages need no script. */
  readonly endpoints: readonly CompiledFunction[];
  readonly #settings: Settings;
  #sharedCodecs: SharedCodecs | undefined;
  #allSetups: FileFacts[] | undefined;
  readonly #compiled: ReadonlyMap<FileFacts, CompiledFile>;

  constructor(settings: Settings, split: Split, compiled: ReadonlyMap<FileFacts, CompiledFile>) {
    this.split = split;
    this.#settings = settings;
    this.#compiled = compiled;
    const rendered = settings.rendering
      ? [...split.mixed].filter((file) => !split.client.reached.has(file))
      : [];
    this.endpoints = [
      ...[...split.client.reached].flatMap((file) => this.functionsOf(file)),
      ...rendered.flatMap((file) => this.functionsOf(file)).filter(({ options }) => options.form),
    ];
    const warnings = [
      ...split.warnings,
      ...markupWarnings(split),
      ...[...compiled.values()].flatMap((file) => file.warnings),
    ];
    this.warnings = settings.strict ? [] : warnings;
    this.errors = [
      ...split.errors,
      ...checkConfigModules(settings, split),
      ...checkTypesModule(settings, split),
      ...markupErrors(split),
      ...[...split.files.values()].flatMap(pageErrors),
      // The types of a function that only wraps another would add errors whose advice cannot work.
      ...[...compiled].flatMap(([{ definitions }, { errors }]) =>
        errors.filter(
          ({ span }) => !definitions.list.some((one) => contains(one.call, span) && factoryOf(one)),
        ),
      ),
      ...checkIds(settings.root, this.endpoints),
      ...(settings.strict ? warnings : []),
    ];
  }

  /** The warnings that the last call for this project did not have, as text with code frames. Print each one. */
  newWarnings(): string[] {
    const before = shownWarnings.get(this.#settings);
    // A warning is the same one while its code is, so an edit above it does not repeat it.
    const keyOf = ({ source, span, message }: Diagnostic): string =>
      [source.path, source.text.slice(span.start, span.end), message].join("\0");
    shownWarnings.set(this.#settings, new Set(this.warnings.map(keyOf)));
    return this.warnings
      .filter((warning) => !before?.has(keyOf(warning)))
      .map((warning) => formatDiagnostic(this.#settings.root, warning, "warning"));
  }

  /** Throws all of the diagnostics as one error. */
  check(): void {
    if (this.errors.length > 0) throw new BuildError(this.#settings.root, this.errors);
  }

  functionsOf(file: FileFacts): CompiledFunction[] {
    return this.#compiled.get(file)?.functions ?? NO_FUNCTIONS;
  }

  /** The file at `path`, if it is cut in two. */
  mixedFile(path: string): FileFacts | undefined {
    const file = this.split.files.get(path);
    return file && this.split.mixed.has(file) ? file : undefined;
  }

  /** Where a bundler holds a file and its server half side by side. A component's half must not look like a component. */
  serverHalfId(path: string): string {
    const { markup, language } = this.split.files.get(path)!.module;
    return markup ? `${path}.pu239-server.${language}` : `${path}?pu239-server`;
  }

  /** The files that hold endpoints. */
  endpointFiles(): string[] {
    return [...new Set(this.endpoints.map(({ module }) => module.path))].sort();
  }

  /** The endpoints' codecs as one module. A build that gives this to `half` must also give it to its bundler. */
  sharedCodecs(): SharedCodecs {
    this.check();
    return (this.#sharedCodecs ??= new SharedCodecs(this.#settings.format ? [] : this.endpoints));
  }

  /** The one transform. Undefined if the side takes the file as it is. A server half imports what it can from `codecs`. */
  half(path: string, side: Side, codecs?: SharedCodecs): Half | undefined {
    const page = this.split.files.get(path);
    if (page?.module.markup?.serverOnly) return this.#pageHalf(page, side);
    const file = this.mixedFile(path);
    if (!file) return undefined;
    this.check();
    const { server, client } = this.split;
    const functions = this.functionsOf(file);
    const slice = (side === "client" ? client : server).slices.get(file);
    if (!slice || (side === "render" && slice.size === 0 && functions.length === 0)) return undefined;
    const setupFiles = side === "server" && functions.length > 0 ? server.setupFiles([file]) : [];
    const kept = file.module.units.map((unit) => Number(slice.has(unit))).join("");
    const lateSetupFiles =
      side === "server" ? this.#frameworkSetups().filter((one) => !setupFiles.includes(one)) : [];
    const key = [kept, ...[...setupFiles, ...lateSetupFiles].map(({ module }) => module.path)].join("\0");
    const known = getOrCreate(halves, file, () => ({}));
    if (known[side]?.key !== key || known[side].functions !== functions || known[side].codecs !== codecs) {
      const half =
        side === "render"
          ? renderHalf(file, slice, functions, this.serverHalfId(path))
          : side === "client"
            ? clientHalf(file, slice, functions, this.#settings)
            : serverHalf(file, slice, functions, this.#settings, setupFiles, lateSetupFiles, codecs);
      known[side] = { key, functions, codecs, half };
    }
    return known[side].half;
  }

  /** The server halves that hold endpoints or set-up, in the order in which they load. `idOf` names a file's. */
  apiParts(idOf: (path: string) => string): ApiPart[] {
    const { files, client, server } = this.split;
    const endpointFiles = new Set(this.endpointFiles());
    const reached = [...client.reached].filter((file) => file.hasServerCode);
    const setupFiles = new Set(
      server
        .setupFiles([...reached, ...server.entries, ...this.#frameworkSetups()])
        .map(({ module }) => module.path),
    );
    // What a file imports for its effect, such as "dotenv/config", must be in place for the other files too.
    const isEarly = (path: string): boolean =>
      [...server.slices.get(files.get(path)!)!.keys()].some(({ kind, from }) => kind === "effect" && from);
    const paths = [...new Set([...endpointFiles, ...setupFiles])];
    return [...paths.filter(isEarly), ...paths.filter((path) => !isEarly(path))].map((path) => ({
      id: idOf(path),
      hasEndpoints: endpointFiles.has(path),
      listExport: client.reached.has(files.get(path)!) ? FUNCTIONS_EXPORT : FORMS_EXPORT,
      hasSetup: setupFiles.has(path),
    }));
  }

  /** The code of `pu-239/api`. */
  apiModule(idOf: (path: string) => string): string {
    this.check();
    return apiModule(this.apiParts(idOf), this.#settings, this.split.server.usesContext);
  }

  manifest(): Manifest {
    this.check();
    return manifestOf(this.endpoints, this.#settings);
  }

  /** In a framework, every `server.setup` counts for every call, even one in a file that only its server loads. */
  #frameworkSetups(): FileFacts[] {
    if (!this.#settings.rendering) return [];
    return (this.#allSetups ??= [...this.split.mixed].filter(
      ({ definitions }) => definitions.setups.length > 0,
    ));
  }

  /** For a component that only the server renders. A browser that asks for one with server code gets nothing of it. */
  #pageHalf(file: FileFacts, side: Side): Half | undefined {
    const { module } = file;
    const scripts = module.browserModules.filter(({ path }) => this.mixedFile(path));
    if (!file.hasServerCode && scripts.length === 0) return undefined;
    this.check();
    return side === "client"
      ? emptyHalf(module)
      : pageHalf(
          module,
          this.functionsOf(file),
          scripts,
          this.#settings,
          this.#frameworkSetups().map((other) => this.serverHalfId(other.module.path)),
        );
  }
}
