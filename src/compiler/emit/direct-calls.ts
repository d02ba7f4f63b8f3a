/** The members of a function's definition that say what a direct call waits for, and which middleware it passes. */
import type { Settings } from "../project/config.ts";
import { PREFIX, specifierFor, type Prelude } from "./prelude.ts";

/** The export of a server half that gives the file's `server.setup` calls. */
export const SETUP_EXPORT = `${PREFIX}setup`;

/** Holds the set-up of the files that a half does not import, once a page's call has loaded them. */
const LATE_SETUPS = `${PREFIX}lateSetups`;

/** The handler's module is imported only at a call, since it may import this half and read its values as it loads. */
function handlerLoader(path: string, { handler }: Settings): string {
  return typeof handler === "string"
    ? `() => import(${specifierFor(path, handler)})`
    : "async () => ({ default: {} })";
}

/**
 * `setups` are the names of the set-up functions that the half at `path` has in scope. `lateHalves` are the quoted
 * specifiers of a framework's other files with set-up.
 * They are imported at a call, as the handler's module is and for the same reason.
 */
export function directCallMembers(
  prelude: Prelude,
  path: string,
  settings: Settings,
  setups: readonly string[],
  lateHalves: readonly string[],
): string[] {
  const awaited = setups.map((name) => `${name}()`);
  let loader = handlerLoader(path, settings);
  if (lateHalves.length > 0) {
    const late = lateHalves.map((specifier) => `(await import(${specifier})).${SETUP_EXPORT}()`);
    prelude.add(`var ${LATE_SETUPS};`);
    awaited.push(`...(${LATE_SETUPS} ?? [])`);
    loader = `async () => (${LATE_SETUPS} = [${late.join(", ")}], (${loader})())`;
  }
  return [
    ...(awaited.length > 0
      ? [`setup: ${prelude.runtime("setupGate")}(() => [${awaited.join(", ")}], true)`]
      : []),
    ...(settings.rendering ? [`loadHandler: ${loader}`] : []),
  ];
}
