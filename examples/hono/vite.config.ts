import pu239 from "pu-239/vite";
import { defineConfig } from "vite";

const pages = ["index.html", "kitchen/index.html"];

export default defineConfig(({ isSsrBuild }) => ({
  // The server gets the functions that either client reaches.
  plugins: [pu239({ roots: pages })],
  build: isSsrBuild ? {} : { rolldownOptions: { input: pages } },
}));
