export { createNodeHandler, type NodeHandler } from "./handler.ts";
