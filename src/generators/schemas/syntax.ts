/** Users' text as TypeScript identifiers, keys and strings. Nothing of theirs enters the file any other way. */

/** What the file calls `pu-239/postcard`. With the builders behind one name, a Rust type may have any of theirs. */
export const LIBRARY = "p";

/** What cannot name both a constant and a type, in an ES module or in CommonJS. */
const RESERVED = new Set(
  `${LIBRARY} any arguments as asserts await bigint boolean break case catch class const continue debugger default delete
  do else enum eval export exports extends false finally for function globalThis if implements import in infer instanceof
  interface intrinsic keyof let module never new null number object package private protected public readonly require return
  static string super switch symbol this throw true try typeof undefined unique unknown var void while with yield
  __esModule`.split(/\s+/),
);

/** A type's name with no path and no parameters: `net::Frame<T>` is `Frame`, and `can-id` is `can_id`. */
export function identifierOf(name: string): string {
  const plain = name
    .replace(/(?<=.)<.*>$/s, "")
    .replace(/^.*::(?=.)/s, "")
    .replace(/[\P{XID_Continue}\p{Default_Ignorable_Code_Point}]+/gu, "_");
  if (!/^[\p{XID_Start}_]/u.test(plain)) return `_${plain}`;
  return RESERVED.has(plain) ? `${plain}_` : plain;
}

/** It holds no line break, nothing invisible, and nothing that ends a comment or a `<script>`. */
export function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(
    /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]|(?<=[*<])\/|<(?=!)/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
}

/** The keys of an object literal. JavaScript would move `404` to the front and so change the bytes, so it becomes `_404`. */
export function keysOf(names: readonly string[]): string[] {
  return names.map((name) => {
    let key = name;
    if (/^(0|[1-9]\d*)$/.test(name)) while (names.includes(key)) key = `_${key}`;
    if (key === "__proto__") return '["__proto__"]';
    return /^[A-Za-z_$][\w$]*$/.test(key) ? key : stringLiteral(key);
  });
}
