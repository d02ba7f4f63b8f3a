export type Coding = "br" | "gzip";

/** Each coding that the header names, with its quality from 0 to 1. An entry that is malformed refuses its coding. */
function qualities(header: string): Map<string, number> {
  const named = new Map<string, number>();
  for (const entry of header.toLowerCase().split(",")) {
    const [name, weight = "q=1"] = entry.split(";").map((part) => part.trim());
    named.set(name!, /^q=(0(\.\d*)?|1(\.0*)?)$/.test(weight) ? Number(weight.slice(2)) : 0);
  }
  return named;
}

/**
 * The coding that an `Accept-Encoding` header likes best, and the first of `offered` in a tie. There is none if the
 * client would rather have the bytes as they are, or sends no such header.
 */
export function preferredCoding(header: string | undefined, offered: readonly Coding[]): Coding | undefined {
  if (!header) return undefined;
  const named = qualities(header);
  const qualityOf = (coding: string): number => named.get(coding) ?? named.get("*") ?? 0;
  const best = Math.max(...offered.map(qualityOf));
  if (best === 0 || best < qualityOf("identity")) return undefined;
  return offered.find((coding) => qualityOf(coding) === best);
}
