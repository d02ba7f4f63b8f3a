import react from "@vitejs/plugin-react";
import pu239 from "pu-239/vite";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [pu239(), react()],
  // Vite would otherwise serve every file of this folder in development, the database too.
  server: { fs: { allow: ["index.html", "src", "node_modules"] } },
});
