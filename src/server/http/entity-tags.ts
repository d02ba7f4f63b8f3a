/**
 * True if an `If-Match` or `If-None-Match` header names `tag`. A proxy that compresses a response turns its tag
 * `"a"` into `W/"a"`, which only a weak comparison takes for the same.
 */
export function listsTag(header: string, tag: string, comparison: "strong" | "weak"): boolean {
  const matches = comparison === "weak" ? [tag, "*", `W/${tag}`] : [tag, "*"];
  return header.split(",").some((listed) => matches.includes(listed.trim()));
}
