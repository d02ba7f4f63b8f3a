/** The file beside `api.js` in which a build tells the server which of the client's files never change. */
export const HASHED_FILES = "hashed-files.json";

/**
 * For each path in the client's folder that the build knows, whether its name holds a hash of its content.
 *
 * @example
 * { "assets/index-B4x9kQ2c.js": true, "assets/hero-background.png": false }
 */
export type HashedFiles = Record<string, boolean>;
