/** Which members of a union a JSON value may be. A refusal is an exception, which costs too much to try them all. */
import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import { isRecord } from "../postcard/wire/collections.ts";
import { classOf, discriminant } from "../postcard/layout/kinds.ts";
import type { Layout, Literal, StructLayout, UnionLayout } from "../postcard/layout/layout.ts";

export interface UnionPlan {
  /** The literal members' values. */
  literals: Set<Literal>;
  structs: StructLayout[];
  /** Present if there are several structs, and one field tells them apart. */
  tagged: ReturnType<typeof discriminant>;
  /** The members to try for a value that is not one of `literals`, in order. */
  candidates(json: unknown): Layout[];
}

function typeOf(json: unknown): string {
  return Array.isArray(json) ? "array" : isRecord(json) ? "object" : json === null ? "null" : typeof json;
}

function mayHold(member: Layout, type: string): boolean {
  if (member.kind === "literal") {
    const { value } = member;
    if (value === undefined) return type === "null";
    return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value));
  }
  if (/^(seq|set|map|tuple|typedArray)$/.test(member.kind)) return type === "array";
  if (/^(struct|blob|file)$/.test(member.kind)) return type === "object";
  const own = classOf(member);
  if (own === undefined) return true;
  if (own === "boolean") return type === own;
  return type === "string" || (type === "number" && (own === "number" || own === "bigint"));
}

function planFor({ members }: UnionLayout): UnionPlan {
  const structs = members.filter((member) => member.kind === "struct");
  const byType = new Map<string, Layout[]>();
  return {
    literals: new Set(members.flatMap((member) => (member.kind === "literal" ? [member.value] : []))),
    structs,
    tagged: structs.length > 1 ? discriminant(structs) : undefined,
    candidates(json) {
      const type = typeOf(json);
      if (!byType.has(type)) {
        // A member that JSON holds natively comes first, so in `string | Date` a string stays a string.
        const native = (member: Layout): number => Number(classOf(member) === type);
        const fitting = members.filter((member) => mayHold(member, type));
        byType.set(
          type,
          fitting.sort((a, b) => native(b) - native(a)),
        );
      }
      return byType.get(type)!;
    },
  };
}

const plans = /* @__PURE__ */ new WeakMap<UnionLayout, UnionPlan>();

export function planOf(union: UnionLayout): UnionPlan {
  return getOrCreate(plans, union, () => planFor(union));
}
