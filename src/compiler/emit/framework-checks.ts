/** What must hold for an app in a framework, whose build would otherwise pass and give an app that cannot call its functions. */
import { counted, UserError } from "../diagnostics.ts";
import type { Framework } from "../graph/framework.ts";
import { API_SPECIFIER } from "../project/api-file.ts";
import { fileOnDisk, isServerFile, relativeTo } from "../project/paths.ts";
import type { Compiler } from "../compiler.ts";
import type { Split } from "../split/split.ts";

/** A file that does not parse counts if it names the package, since it may hold functions. */
export function usesServerFunctions({ files, mixed }: Split): boolean {
  return (
    mixed.size > 0 ||
    [...files.values()].some(
      ({ module, definitions, hasServerCode }) =>
        hasServerCode ||
        definitions.errors.length > 0 ||
        (module.errors.length > 0 && /["']pu-239["']/.test(module.text)),
    )
  );
}

export function unreachedError(root: string, path: string, { name }: Framework): UserError {
  const file = relativeTo(root, fileOnDisk(path));
  return new UserError(
    isServerFile(path)
      ? `the browser would load ${file}, which is only for the server. Use it inside a server function.`
      : `the browser loads ${file}, but no import from ${name}'s pages leads there, so its server functions would be missing from the server. ` +
          `It is probably imported by a kind of file that pu-239 cannot read. Add roots: [${JSON.stringify(file)}] to pu-239.config.ts.`,
  );
}

/**
 * Throws if the browser has functions to call, and nothing in the app serves them. A build may have a compiler for
 * each of its environments.
 */
export async function checkEndpoint(compilers: readonly Compiler[]): Promise<void> {
  const { framework, settings } = compilers[0]!;
  // An endpoint that is a whole URL belongs to another server.
  if (!framework?.endpointHint || !settings.endpoint.startsWith("/")) return;
  const { endpoints } = await compilers[0]!.analyze();
  const modules = compilers.flatMap(({ graph }) => [...graph.modules.values()]);
  if (endpoints.length === 0 || modules.some(({ specifiers }) => specifiers.includes(API_SPECIFIER))) return;
  throw new UserError(
    `the browser can call ${counted(endpoints.length, "server function")}, but nothing serves ${settings.endpoint}. ${framework.endpointHint}`,
  );
}
