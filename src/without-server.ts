/**
 * All of `pu-239` except `server`. It stands in for the package in a Turbopack build for the browser, so that a module
 * which has not been compiled fails with "Export server doesn't exist in target module".
 */
export { fieldErrors, isRedirect, redirect, RpcError, wireType } from "./index.ts";
