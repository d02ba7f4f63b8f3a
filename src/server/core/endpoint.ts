import { layoutFromJson, type LayoutJson } from "../../postcard/layout/layout-json.ts";
import type { Conversions, Layout, TupleLayout } from "../../postcard/layout/layout.ts";
import type { Read } from "../../postcard/wire/reader.ts";
import type { Write } from "../../postcard/wire/writer.ts";
import type { Format } from "../../protocol/format.ts";
import type { Named } from "../../protocol/names.ts";
import type { Meta, Middleware } from "./context.ts";
import type { HandlerOptions, ServerOptions } from "./options.ts";
import type { SetupGate } from "./setup.ts";

/** What the compiler emits for a function. Built apps hold these: add, never change. */
export interface EndpointSpec extends Named {
  id: bigint;
  /** What a caller with other types knows it by. Without one, it answers only to its id. */
  identity?: string;
  readArguments: Read;
  /** For a stream, this writes one item. */
  writeResult: Write;
  /** JSON text of the two layouts, as `[arguments, result]`. It is parsed only if something asks. */
  layouts: string;
  /** As `layouts`, with the type arguments of registered classes in their places. A layout that has none is `null`. */
  exactLayouts?: string;
  /** No type is written for the result, so it may be sent in the loose form. */
  inferred?: boolean;
  conversions?: () => Conversions;
  /** What stands in for postcard. */
  format?: { name: string; module: () => Format };
  stream?: boolean;
  /** The position of an `Upload` parameter. */
  upload?: number;
  /** It has the option `form`, and the build has found that a form can carry its parameter. */
  form?: boolean;
  /** Set in development. It hears of each field of a form that the parameter does not have. */
  onIgnoredField?: (name: string) => void;
  /** Its options may have `use`. That must be known before they are evaluated. */
  mayHaveMiddleware?: boolean;
  /** Waits for the `server.setup` calls of its file, and of the files that its server code imports. */
  setup?: SetupGate;
  /** Set in a framework, where a page's call passes the handler's middleware. It loads the config's `handler`. */
  loadHandler?: () => Promise<{ default: HandlerOptions }>;
}

/** A function, ready to be called. */
export interface Endpoint extends EndpointSpec {
  body: (...args: unknown[]) => unknown;
  options: ServerOptions;
  use: Middleware[];
  meta: Meta;
}

export interface EndpointTypes {
  args: TupleLayout;
  result: Layout;
  exact: { args: Layout | undefined; result: Layout | undefined };
  conversions: Conversions;
}

/** The key under which a server function carries its endpoint. */
export const ENDPOINT: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.endpoint.v1");

export function endpointOf(fn: unknown): Endpoint {
  const endpoint = (fn as { [ENDPOINT]?: Endpoint } | undefined)?.[ENDPOINT];
  if (!endpoint)
    throw new TypeError("expected a server function, compiled for the server by a pu-239 plugin");
  return endpoint;
}

const parsed = /* @__PURE__ */ new WeakMap<EndpointSpec, EndpointTypes>();

export function typesOf(spec: EndpointSpec): EndpointTypes {
  if (!parsed.has(spec)) {
    const [args, result] = (JSON.parse(spec.layouts) as LayoutJson[]).map(layoutFromJson);
    const exact = (JSON.parse(spec.exactLayouts ?? "[]") as (LayoutJson | null)[]).map((json) =>
      json ? layoutFromJson(json) : undefined,
    );
    parsed.set(spec, {
      args: args as TupleLayout,
      result: result!,
      exact: { args: exact[0], result: exact[1] },
      conversions: spec.conversions?.() ?? {},
    });
  }
  return parsed.get(spec)!;
}
