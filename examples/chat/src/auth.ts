import { createAuthClient } from "better-auth/react";

/** It calls the routes under /api/auth, which routes.server.ts hands to better-auth. */
export const authClient = createAuthClient();
