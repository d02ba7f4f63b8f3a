/**
 * The query by which a form names its function: `?form=addNote&at=Vb3_xQ&fields=text.tags`. Pages outlive deploys,
 * so it holds nothing that a change of types would make useless. A form that is written by hand has only `form`.
 */
import type { Layout } from "../../postcard/layout/layout.ts";
import { RpcError } from "../errors.ts";
import { selectByName, type Named } from "../names.ts";
import { propertyNames, shapeOf } from "./shapes.ts";

interface Addressed extends Named {
  id: bigint;
  identity?: string | undefined;
}

/** A function with no identity answers only to its id. */
function placeOf({ id, identity }: Addressed): string {
  return identity?.split(":")[0] ?? String(id);
}

/** No property of a form has a dot in its name, so dots can separate them. */
export function formQuery(fn: Addressed, parameter: Layout): string {
  const fields = propertyNames(shapeOf(parameter).members).join(".");
  return String(new URLSearchParams({ form: fn.name, at: placeOf(fn), fields }));
}

/** The function that a query names, among those that take forms. */
export function findAddressed<Fn extends Addressed>(functions: readonly Fn[], query: URLSearchParams): Fn {
  const [name, place] = [query.get("form")!, query.get("at")];
  const there = functions.filter((fn) => place === null || placeOf(fn) === place);
  // An `id` option stands for the name as well, so that the function can be renamed.
  if (place !== null && there.length === 1 && !there[0]!.identity?.includes(":")) return there[0]!;
  try {
    return selectByName(place === null ? there : there.filter((fn) => fn.name === name), name);
  } catch (error) {
    if ((error as RpcError).code !== "unknown_function") throw error;
    const cause = place === null ? "" : " The page may be out of date: copy what you typed, and reload it.";
    throw new RpcError(
      "unknown_function",
      `no server function named ${JSON.stringify(name.slice(0, 200))} has the option form: true.${cause}`,
    );
  }
}

/** The parameter's properties as the page's build had them, if the page says. */
export function knownFields(query: URLSearchParams): Set<string> | undefined {
  return query.has("fields") ? new Set(query.get("fields")!.split(".")) : undefined;
}
