import type { CallOptions, ServerFunction } from "./protocol/calls.ts";
import type { ServerOptions } from "./server/core/options.ts";
import type { SetupWork } from "./server/core/setup.ts";

export type { CallOptions, ServerFunction, Upload } from "./protocol/calls.ts";
export { RpcError, type ErrorCode } from "./protocol/errors.ts";
export { isRedirect, redirect, type Redirect, type RedirectOptions } from "./protocol/redirect.ts";
export { fieldErrors, type Issue } from "./protocol/issues.ts";
export { wireType, type WireType } from "./wire-type.ts";
export type { CacheOptions, ServerOptions } from "./server/core/options.ts";

/**
 * TypeScript loses a function's type parameters when it takes its type apart. So the stub of a generic function that
 * is already asynchronous has the function's own type.
 */
type GenericServerFunction<Body, Args extends readonly unknown[], Result> = [Result] extends [
  Promise<unknown> | AsyncIterable<unknown>,
]
  ? [keyof Body] extends [never]
    ? Body & { with(options: CallOptions): GenericServerFunction<Body, Args, Result> }
    : ServerFunction<Args, Result>
  : ServerFunction<Args, Result>;

/** The type of `server`. */
export interface ServerMarker {
  // The bound has no call signature, since TypeScript would take an unannotated parameter's type from it.
  /**
   * Marks a function to run on the server. The build leaves a stub in the browser, and checks arguments and
   * results against the function's types. Anyone who can reach the server can call it.
   *
   * @example
   * const addNote = server(async (text: string) => db.insert(notes).values({ text }).returning());
   * await addNote("hi");
   */
  <Body extends CallableFunction>(
    body: Body,
    options?: ServerOptions,
  ): Body extends (...args: infer Args) => infer Result
    ? ((...args: Args) => Result) extends Body
      ? ServerFunction<Args, Result>
      : GenericServerFunction<Body, Args, Result>
    : never;
  /**
   * Runs `work` once on the server, before the first call is answered, and never in the browser. It is not an
   * endpoint. If it fails, `pu-239 serve` does not start. The call must be a top-level statement.
   *
   * @example
   * server.setup(async () => {
   *   await migrate(db);
   *   setInterval(purgeExpired, 60_000);
   * });
   */
  setup(work: SetupWork): void;
}

function uncompiled(): never {
  throw new Error(
    'server() was not compiled. Add the plugin to your bundler: import pu239 from "pu-239/vite", then plugins: [pu239()]. ' +
      "There are also pu-239/rollup, /rolldown, /esbuild, /webpack and /rspack, and for frameworks pu-239/next, /nuxt and /astro.",
  );
}

/** Marks code to run on the server: `server(fn)` makes a function that the browser can call, and `server.setup(fn)` runs once. */
export const server: ServerMarker = /* @__PURE__ */ Object.assign(uncompiled, { setup: uncompiled });

/** A mark that only the compiler reads. It is optional, so a plain value is assignable. */
type Sized<Name extends string> = { readonly [Key in `~pu239.${Name}`]?: never };

export type u8 = number & Sized<"u8">;
export type u16 = number & Sized<"u16">;
export type u32 = number & Sized<"u32">;
export type u64 = bigint & Sized<"u64">;
export type u128 = bigint & Sized<"u128">;
export type i8 = number & Sized<"i8">;
export type i16 = number & Sized<"i16">;
export type i32 = number & Sized<"i32">;
export type i64 = bigint & Sized<"i64">;
export type i128 = bigint & Sized<"i128">;
export type f32 = number & Sized<"f32">;
/** One Unicode scalar value. */
export type char = string & Sized<"char">;
