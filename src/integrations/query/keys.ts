/** Keys: the function, and then its arguments as JSON data, which TanStack can hash, match and dehydrate. */
import type { DataTag, DefaultError, SkipToken } from "@tanstack/query-core";
import { functionInfo } from "../../client/index.ts";
import { kindOf, pack } from "./packing.ts";

/** A key that tells `getQueryData` and `setQueryData` the type of its data. */
export type DataKey<Data> = DataTag<readonly unknown[], Data, DefaultError>;

/** TanStack takes `undefined` to mean that there is no data yet, so a query gives `null` in its place. */
export type DataOf<Result> = undefined extends Result ? Exclude<Result, void> | null : Result;

/** The arguments, of which any may be `skipToken`. It may also stand for all of them. */
export type Skippable<Args extends readonly unknown[]> =
  | { [Position in keyof Args]: Args[Position] | SkipToken }
  | [SkipToken];

/** The first few arguments. An object among them may have only some of its properties. */
type Prefix<Args extends readonly unknown[]> = { [Position in keyof Args]?: Partial<Args[Position]> };

/** `skipToken` is a symbol, and no argument can be one. So it is known without importing TanStack's code. */
export function isSkipToken(value: unknown): value is SkipToken {
  return typeof value === "symbol";
}

/** Two instances that differ must never share a key, so one that shows nothing of its value is refused. */
function packInstance(value: object): unknown {
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === "function") return ["$class", pack(toJSON.call(value), packInstance)];
  if (kindOf(value) === "Object" && Object.keys(value).length > 0) return undefined;
  throw new TypeError(
    `a ${value.constructor.name} cannot be part of a query's key. Pass plain data, or give its class a toJSON method.`,
  );
}

/** `kind` comes last, so that `queryKey(fn, …)` matches every kind of query. It keeps their data, which differ, apart. */
export function keyOf(
  fn: (...args: never) => unknown,
  args: readonly unknown[],
  kind?: "$infinite" | "$live",
): DataKey<never> {
  const { name, id } = functionInfo(fn);
  const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
  const parts = given.map((arg) => (isSkipToken(arg) ? "$skip" : pack(arg, packInstance)));
  return [`${name}#${id.toString(36)}`, ...parts, ...(kind ? [kind] : [])] as never;
}

/**
 * The key of `queryOptions(fn, ...args)`. It is the same on the server and in the browser.
 *
 * @example
 * client.setQueryData(queryKey(getNote, id), note);
 */
export function queryKey<Args extends readonly unknown[], Result>(
  fn: (...args: Args) => Promise<Result>,
  ...args: NoInfer<Args>
): DataKey<DataOf<Result>>;
/**
 * With fewer arguments, a filter that matches each query of the function that starts with them, of any kind.
 *
 * @example
 * await client.invalidateQueries({ queryKey: queryKey(getNote) });
 */
export function queryKey<Args extends readonly unknown[]>(
  fn: (...args: Args) => unknown,
  ...args: Prefix<NoInfer<Args>>
): readonly unknown[];
export function queryKey(fn: (...args: never) => unknown, ...args: unknown[]): readonly unknown[] {
  return keyOf(fn, args);
}
