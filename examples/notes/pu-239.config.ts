import { defineConfig } from "pu-239/config";

export default defineConfig({ handler: "./src/handler.server.ts" });
