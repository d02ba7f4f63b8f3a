import { defineConfig } from "vitest/config";

const shared = {
  // Tests reach the package by its name; Node must load the build, as it does for users.
  server: { deps: { external: [/\/dist\//, /\/\.tmp\//, /\/pu-239-test-/] } },
  exclude: ["**/node_modules/**", "**/fixtures/**"],
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...shared,
          name: "quick",
          setupFiles: "test/support/skip-optimizer.ts",
          env: {
            // Most projects here are built once, and filling the cache takes time. A command that a test starts has it on.
            PU239_CACHE: "0",
            // TypeScript's processes are small here, and need not collect their garbage so often.
            GOGC: "400",
            // With this set, Node reads all certificates as it starts. These tests start it often, and use no TLS that needs them.
            NODE_EXTRA_CA_CERTS: "",
          },
          include: ["test/**/*.test.ts"],
          exclude: [...shared.exclude, "test/full/**"],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          ...shared,
          name: "full",
          include: ["test/full/**/*.test.ts"],
          globalSetup: "test/full/install-packages.ts",
          testTimeout: 300_000,
          hookTimeout: 600_000,
        },
      },
    ],
    maxWorkers: 2,
  },
});
