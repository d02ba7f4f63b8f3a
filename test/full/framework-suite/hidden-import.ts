/** A Vite plugin whose virtual module imports a file. No reading of the source can find that import. */
export function hidingPlugin(file: string): string {
  return `{
    name: "hiding",
    resolveId: (id: string) => (id === "virtual:hidden" ? "\\0hidden" : null),
    load: (id: string) => (id === "\\0hidden" ? ${JSON.stringify(`import ${JSON.stringify(file)};`)} : null),
  }`;
}
