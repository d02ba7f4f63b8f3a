/** Reads a described call: a plain one behind its function's identity and the caller's types. */
import { closureCodec } from "../../postcard/codegen/closures.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { MAX_DESCRIPTION_LENGTH } from "../../postcard/layout/read-description.ts";
import { readBool } from "../../postcard/wire/numbers.ts";
import { readLength, type Reader } from "../../postcard/wire/reader.ts";
import { readString } from "../../postcard/wire/strings.ts";
import { refusal } from "./adaptation.ts";
import { typesOf } from "./endpoint.ts";
import type { Route, Service } from "./service.ts";

export interface DescribedCall {
  route: Route;
  /** Where the plain request starts. */
  start: number;
  /** Absent if the call's id is one of ours, so that the caller's types are too. */
  theirs?: { stream: boolean; description: string };
}

function readText(reader: Reader): string {
  if (readLength({ ...reader }, 1) > MAX_DESCRIPTION_LENGTH)
    throw refusal(`the description of the call is over the limit of ${MAX_DESCRIPTION_LENGTH} bytes`);
  return readString(reader);
}

const inPostcard = /* @__PURE__ */ new WeakMap<Route, Route>();

/** A described call is in postcard whatever the app's `format`, so that one rule serves every app. */
function withoutFormat(route: Route): Route {
  const { format, ...endpoint } = route.endpoint;
  if (!format) return route;
  return getOrCreate(inPostcard, route, () => {
    const { args, result, conversions } = typesOf(route.endpoint);
    endpoint.readArguments = closureCodec(args, conversions).read;
    endpoint.writeResult = closureCodec(result, conversions).write;
    return { ...route, endpoint };
  });
}

/** Reads up to the arguments. The reader must be past the request's first byte. */
export function readDescribedCall(service: Service, reader: Reader): DescribedCall {
  const stream = readBool(reader);
  const [place, name, description] = [readText(reader), readText(reader), readText(reader)];
  const start = reader.pos;
  const same = service.readRoute(reader);
  if (same) return { route: withoutFormat(same), start };
  const route = service.findRoute(place, name);
  if (!route) {
    throw refusal(
      `the server has no function ${JSON.stringify(name.slice(0, 200))} where its caller's build had one. It was removed, moved or renamed.`,
    );
  }
  return { route: withoutFormat(route), start, theirs: { stream, description } };
}
