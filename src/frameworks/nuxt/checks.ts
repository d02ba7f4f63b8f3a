/**
 * Refuses an auto-import on a side that does not have it. Nuxt's types declare the names of both sides everywhere,
 * so the type check passes, and the code would fail only when it ran.
 */
import type { Diagnostic } from "../../compiler/diagnostics.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import type { Split } from "../../compiler/split/split.ts";
import type { Reference } from "../../compiler/syntax/scopes.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { freeReferences } from "./auto-imports.ts";
import { isOnlyInApp, isOnlyOnServer, type Names, type Provided } from "./names.ts";

function outerReferences(file: FileFacts, units: Iterable<Unit>): Reference[] {
  return [...units].flatMap((unit) => file.outer(unit).references);
}

function appNamesOnServer(names: Names, { server, mixed }: Split): Diagnostic[] {
  return [...server.slices].flatMap(([file, slice]) => {
    const { module, definitions } = file;
    // The server loads all of a file that has no function, but may call only a helper in it.
    const running = [...slice.keys()].filter((unit) => mixed.has(file) || server.values.has(unit));
    const bodies = [...definitions.list, ...definitions.setups].flatMap(({ references }) => references);
    return freeReferences(module, [...bodies, ...outerReferences(file, running)])
      .filter(({ name }) => isOnlyInApp(names, module.path, name))
      .map(({ name, node }) => ({
        source: module,
        span: node,
        message: `server code uses ${JSON.stringify(name)}, which only the Vue app has.`,
        hint: 'Server functions run in Nitro, as routes do. Use its API, as in getCookie(useEvent(), "name"), or pass the value as an argument.',
      }));
  });
}

function serverNamesInBrowser(names: Names, { client, mixed }: Split): Diagnostic[] {
  return [...client.reached].flatMap((file) => {
    const kept = mixed.has(file) ? client.slices.get(file)!.keys() : [];
    return freeReferences(file.module, outerReferences(file, kept))
      .filter(({ name }) => isOnlyOnServer(names, name))
      .map(({ name, node }) => ({
        source: file.module,
        span: node,
        message: `the browser would get code that uses ${JSON.stringify(name)}, which only the server has.`,
        hint: "Move this code into a server function, into server.setup, or to a file under server/.",
      }));
  });
}

/** The compiler finds functions by the import of `server`. Without one, their bodies would go to the browser. */
function autoImportedMarkers(names: Names, { files, graph, origins }: Split): Diagnostic[] {
  const isMarker = ({ specifier, name }: Provided): boolean => {
    const module = graph.modules.get(specifier);
    return module
      ? origins.ofExport(module, name)?.kind === "marker"
      : specifier === "pu-239" && name === "server";
  };
  const markers = new Set(
    [...names.app, ...names.server].flatMap(([name, provided]) => (isMarker(provided) ? name : [])),
  );
  return (markers.size === 0 ? [] : [...files.values()]).flatMap(({ module }) =>
    freeReferences(
      module,
      module.units.flatMap(({ references }) => references),
    )
      .filter(({ name }) => markers.has(name))
      .map(({ name, node }) => ({
        source: module,
        span: node,
        message: `${JSON.stringify(name)} is auto-imported here, so this function cannot be kept from the browser.`,
        hint: 'Add import { server } from "pu-239" to this file.',
      })),
  );
}

export function checkNames(names: Names, split: Split): Diagnostic[] {
  return [
    ...autoImportedMarkers(names, split),
    ...appNamesOnServer(names, split),
    ...serverNamesInBrowser(names, split),
  ];
}
