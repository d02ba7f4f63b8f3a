import react from "@vitejs/plugin-react";
import pu239 from "pu-239/vite";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [pu239(), react()],
  // Vite would otherwise serve the other files of this folder in development too, the database among them.
  server: { fs: { allow: ["index.html", "src", "node_modules"] } },
});
