/** Runs in Astro's server. It is the route that the integration mounts at the endpoint. */
import api from "pu-239/api";
import { createHandler } from "pu-239/server";
import { addressOf, type Visit } from "./address.ts";

const handler = createHandler(api);

export function ALL(astro: Visit): Promise<Response> {
  return handler(astro.request, { values: { astro }, ip: addressOf(astro) });
}
