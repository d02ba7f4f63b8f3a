/** What a Rust type becomes: a tree of calls of the builders of `pu-239/postcard`. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";

/** One call. Its arguments are `title`, then `parts`, then `count`. */
export interface Shape {
  builder: string;
  /** The name that some builders take first, as in `unitVariant("Stop")`. */
  title?: string | undefined;
  parts: Shape[];
  /** The names of fields or variants. With them, the parts are passed as one object. */
  keys?: string[];
  /** An array's length, or a bound. */
  count?: number;
  /** The type's name in Rust, if it is to have an export of its own. */
  name?: string | undefined;
}

/** The standard library's longest tuple that the crates describe. A longer one is an array. */
const MAX_TUPLE_LENGTH = 6;

export function call(builder: string, ...parts: Shape[]): Shape {
  return { builder, parts };
}

function mayBeNull({ builder, parts }: Shape): boolean {
  return builder === "newtypeStruct" ? mayBeNull(parts[0]!) : /^(option|losslessOption)$/.test(builder);
}

/** Around a value that may be `null` itself, a plain option would read `Some(None)` as `None`. */
export function optionOf(inner: Shape): Shape {
  return call(mayBeNull(inner) ? "losslessOption" : "option", inner);
}

/** Both crates spell `[T; N]` as a tuple of `N` elements. `isArray` says that the type's name marks it as one. */
export function tupleOf(items: Shape[], isArray = false): Shape {
  const isUniform = new Set(items.map((item) => JSON.stringify(item))).size === 1;
  return isUniform && (isArray || items.length > MAX_TUPLE_LENGTH)
    ? { ...call("array", items[0]!), count: items.length }
    : { builder: "tuple", parts: items };
}

/** Generic types of the standard library, which are spelled out where they are used. A `Box<T>` hides the name of `T`. */
const UNNAMED = /^((Result|Range(Inclusive|From|To)?|Box|Cow)<.*>|PhantomData)$/;

/** A struct or an enum, under its name. */
export function declared(name: string, shape: Shape): Shape {
  // The crates list four fields for this type, but serde sends only the first two.
  if (name === "SocketAddrV6" && shape.keys?.join() === "ip,port,flowinfo,scope_id")
    return { ...shape, name, parts: shape.parts.slice(0, 2), keys: shape.keys.slice(0, 2) };
  const isUnnamed = UNNAMED.test(name);
  const title = isUnnamed ? name.split("<")[0] : name;
  return {
    ...shape,
    title: shape.builder === "struct" ? undefined : title,
    name: isUnnamed ? undefined : name,
  };
}

/** Copies of the roots in which equal shapes are one object, and every shape after its parts. */
export function shareShapes(given: readonly Shape[]): { roots: Shape[]; ordered: Shape[] } {
  const bySignature = new Map<string, Shape>();
  const numbers = new Map<Shape, number>();
  const share = (shape: Shape): Shape => {
    const parts = shape.parts.map(share);
    return getOrCreate(bySignature, headOf(shape) + parts.map((part) => numbers.get(part)).join(), () => {
      const copy = { ...shape, parts };
      numbers.set(copy, numbers.size);
      return copy;
    });
  };
  const roots = [...new Set(given.map(share))];
  return { roots, ordered: [...numbers.keys()] };
}

/** Text that is the same for two shapes if they differ at most in their parts. */
export function headOf({ builder, title, parts, keys, count, name }: Shape): string {
  return JSON.stringify([builder, title, parts.length, keys, count, name]);
}
