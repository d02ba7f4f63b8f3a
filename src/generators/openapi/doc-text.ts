/** Reads a function's JSDoc. */
export interface DocText {
  /** The first paragraph, on one line. */
  summary: string | undefined;
  /** The other paragraphs, which are Markdown in both JSDoc and OpenAPI. */
  description: string | undefined;
  parameters: Map<string, string>;
  returns: string | undefined;
  deprecated: boolean;
}

/** A JavaScript file has types here, as in `@param {{ id: number }} note`. */
function withoutType(text: string): string {
  if (text[0] !== "{" || text.startsWith("{@")) return text;
  let end = 1;
  for (let depth = 1; depth > 0 && end < text.length; end++)
    depth += Number(text[end] === "{") - Number(text[end] === "}");
  return text.slice(end).trim();
}

/** Cuts the text before each tag that starts a line, except inside a fenced block of code. */
function sections(doc: string): string[] {
  const found = [""];
  let isFenced = false;
  for (const line of doc.split("\n")) {
    if (/^\s*```/.test(line)) isFenced = !isFenced;
    // A comment of one line has its tags on that line.
    const pieces = isFenced ? [line] : line.split(/(?<=^|\s)(?=@(?:param|returns?|deprecated)\b)/);
    for (const piece of pieces) {
      if (!isFenced && /^\s*@\w/.test(piece)) found.push("");
      found[found.length - 1] += `${piece}\n`;
    }
  }
  return found.map((section) => section.trim());
}

/** `doc` is the comment without its stars. */
export function readDoc(doc = ""): DocText {
  const plain = doc.replace(
    /\{@link\w* ([^\s|}]+)[\s|]*([^}]*)\}/g,
    (_, to: string, text: string) => text || to,
  );
  const [text, ...tags] = sections(plain);
  const [summary, ...paragraphs] = text!.split(/\n\s*\n/);
  const read = (tag: RegExp): string[] =>
    tags.filter((one) => tag.test(one)).map((one) => withoutType(one.replace(/^\S+\s*/, "")));
  const parameters = read(/^@param\b/).flatMap((one): [string, string][] => {
    const [, optional, name = optional, about] =
      /^(?:\[([^\]=]+)[^\]]*\]|(\S+))\s*(?:-\s+)?(.*)/s.exec(one) ?? [];
    return about ? [[name!, about]] : [];
  });
  const [deprecation] = read(/^@deprecated\b/);
  if (deprecation) paragraphs.push(`Deprecated: ${deprecation}`);
  return {
    summary: summary!.replace(/\s+/g, " ") || undefined,
    description: paragraphs.join("\n\n") || undefined,
    parameters: new Map(parameters),
    returns: read(/^@returns?\b/)[0] || undefined,
    deprecated: deprecation !== undefined,
  };
}
