/** The least that makes an Astro app. No package holds Astro's own starters: `create-astro` downloads them from GitHub. */
export const STARTER = {
  "tsconfig.json": JSON.stringify({
    extends: "astro/tsconfigs/strict",
    include: [".astro/types.d.ts", "**/*"],
    exclude: ["dist"],
    compilerOptions: { jsx: "react-jsx", jsxImportSource: "react", paths: { "@/*": ["./src/*"] } },
  }),
  "src/pages/index.astro": `---
const title = "Shop";
---

<html lang="en">
  <head><meta charset="utf-8" /><title>{title}</title></head>
  <body>
    <h1>{title}</h1>
    <script>document.body.dataset.script = "ran";</script>
  </body>
</html>
`,
};
