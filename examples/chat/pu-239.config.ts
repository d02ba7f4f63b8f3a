export default { routes: "./src/routes.server.ts" };
