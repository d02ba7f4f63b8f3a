/** Tells the developer when an inferred result type has left out a property that the function really returned. */
import { loosen } from "../postcard/layout/loosen.ts";
import { conform } from "../server/core/conform.ts";
import { typesOf } from "../server/core/endpoint.ts";
import type { CallEvent } from "../server/core/options.ts";
import type { WireCall } from "../server/core/wire-call.ts";

const MAX_PATHS = 5;
const MAX_PATH_CHARS = 120;

/** The functions that have had their warning. One whose types change has a new id, and may get another. */
const warned = new Set<bigint>();

export function warnOfDroppedProperties({ outcome, result, context }: CallEvent): void {
  const { endpoint, route } = context as WireCall;
  if (outcome !== "ok" || !endpoint?.inferred || warned.has(endpoint.id)) return;
  const { result: layout, conversions } = typesOf(endpoint);
  const paths = new Set<string>();
  try {
    conform(loosen(layout), result, {
      conversions,
      maxDepth: route!.maxDepth,
      custom: () => undefined,
      onDropped: (path) => paths.add(`result${path.replace(/\[\d+\]/g, "[]").slice(0, MAX_PATH_CHARS)}`),
    });
  } catch {
    // The call has succeeded, so the value has changed since, or is an array where its type is an object.
  }
  if (paths.size === 0) return;
  warned.add(endpoint.id);
  const shown = [...paths].slice(0, MAX_PATHS).join(", ") + (paths.size > MAX_PATHS ? ", …" : "");
  console.warn(
    `pu-239: ${endpoint.qualifiedName} returned ${shown}, which its inferred result type does not name, so the caller did not get it. ` +
      "Write the result's type: with the property to send it, or without it to leave it out on purpose.",
  );
}
