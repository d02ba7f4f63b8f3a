import { defineConfig } from "pu-239/config";

export default defineConfig({ handler: { maxBodyBytes: 64 * 1024 } });
