/**
 * Takes the files that server code names by its own place along into the build. `src/mail/welcome.txt` is copied to
 * `dist/server/files/src/mail/welcome.txt`, and the code is pointed there. A script, such as a worker's, is bundled.
 */
import { chmodSync, readFileSync, statSync } from "node:fs";
import { posix } from "node:path";
import MagicString from "magic-string";
import type { OutputAsset, OutputChunk, Plugin } from "rolldown";
import { fileOfServerHalf } from "../analysis.ts";
import type { Compiler } from "../compiler.ts";
import { isDatabase, namedBy, type Named } from "../graph/named-files.ts";
import { absolute, isInstalled, relativeTo, toPosix } from "../project/paths.ts";
import { isWithin } from "../project/real-paths.ts";
import { holderOf } from "../syntax/ast.ts";
import { calledName, fileReferences, type FileReference } from "../syntax/file-references.ts";
import { parseModule, type Module } from "../syntax/module.ts";

export const FILES_FOLDER = "files";

/** Stands for the path from a chunk to the server's folder, until the chunk's own place is known. */
const TO_SERVER_FOLDER = "__pu239_to_server_folder_from_this_chunk__";
/** Stands for `import.meta`, which a CommonJS file may not mention until it is bundled. */
const IMPORT_META = "__pu239_meta";

const NAMES_OWN_PLACE = /import\.meta\.(url|dirname|filename|resolve)|__(dir|file)name/;
const SCRIPT = /\.[cm]?[jt]s$/;
const ENV_FILE = /\/\.env(\.[^/]*)?$/;
const WRITES_FILES = /\b(writeFile|appendFile|createWriteStream|mkdir)(Sync)?\b/;

/** Why something that a module names is left where it is, if it is. */
function reasonToLeave(module: Module, { kind, path }: Named, files: string[]): string | undefined {
  if (kind === "open") return "the build cannot tell which files it means";
  if (files.some(isDatabase)) return "a copy of a database would be replaced at each build";
  if (files.some((file) => ENV_FILE.test(file))) return "the build copies no .env file";
  // Below the module's folder, the path has always led into the server's folder, which each build replaces.
  const mayBeWritten = files.every((file) => /\/\.[^/]*$/.test(file)) || WRITES_FILES.test(module.code);
  if (mayBeWritten && !isWithin(posix.dirname(module.path), path))
    return "the server may write there, and a copy would be replaced at each build";
  return undefined;
}

/** Where a module's files go. A folder named `up-2` stands for the one that is two above the root. */
function mirrorOf(root: string, paths: string[]): (path: string) => string {
  let top = root;
  let steps = 0;
  for (; !paths.every((path) => isWithin(top, path)) && posix.dirname(top) !== top; steps++)
    top = posix.dirname(top);
  return (path) => posix.join(FILES_FOLDER, steps > 0 ? `up-${steps}` : "", relativeTo(top, path));
}

/** Code that gives the URL or the path of `name`, which is relative to the server's folder. */
function placeCode(name: string, isUrl: boolean): string {
  if (!isUrl) return `(${IMPORT_META}.dirname + "/" + ${TO_SERVER_FOLDER} + ${JSON.stringify(name)})`;
  const url = name.split("/").map(encodeURIComponent).join("/");
  return `new globalThis.URL(${TO_SERVER_FOLDER} + ${JSON.stringify(url)}, ${IMPORT_META}.url)`;
}

function isRun({ node }: FileReference, { kind, path }: Named): boolean {
  const user = calledName(holderOf(node)) === "fileURLToPath" ? holderOf(holderOf(node)) : holderOf(node);
  return kind === "file" && SCRIPT.test(path) && !/^read|ReadStream$|^copy/.test(calledName(user) ?? "");
}

/** A bundler writes each file with the default permissions, and a copy of a shell script must stay executable. */
export function keepModes(folder: string, output: (OutputAsset | OutputChunk)[]): void {
  for (const file of output) {
    const isCopy = file.type === "asset" && isWithin(FILES_FOLDER, file.fileName);
    for (const source of isCopy ? file.originalFileNames : [])
      if (statSync(source).mode & 0o100) chmodSync(`${folder}/${file.fileName}`, 0o755);
  }
}

export function serverFiles(compiler: Compiler): Plugin {
  const { root, outDir } = compiler.settings;
  /** The source of each copy, by its name in the server's folder. An empty file has none. */
  const copies = new Map<string, string | undefined>();
  const scripts = new Map<string, string>();

  /** The module at `id`, if it is code that server functions run. An entry of the user's knows where it is built to. */
  async function serverModule(id: string, code: string): Promise<Module | undefined> {
    const path = fileOfServerHalf(id) ?? toPosix(id);
    const { files, server } = (await compiler.analyze()).split;
    const file = files.get(path);
    if (!(file && server.slices.has(file)) && ![...scripts.values()].includes(path)) return undefined;
    // A component's server half is a plain script.
    const name = file?.module.markup ? `${path}.${file.module.language}` : path;
    return { ...parseModule(name, code), path };
  }

  return {
    name: "pu-239:server-files",

    buildStart() {
      copies.clear();
      scripts.clear();
    },

    async transform(code, id) {
      const module = NAMES_OWN_PLACE.test(code) && (await serverModule(id, code));
      if (!module) return null;
      const folder = posix.dirname(module.path);
      const edited = new MagicString(code);
      for (const reference of fileReferences(module)) {
        const { node, anchor, isUrl, parts } = reference;
        const named = namedBy(module.path, reference);
        // A path such as "../../data" may lead to the same place from the server's folder. One into a build is meant so.
        const isSameWhenBuilt = absolute(`${outDir}/server`, parts[0]!) === absolute(folder, parts[0]!);
        if (!named || isSameWhenBuilt || isWithin(outDir, named.path)) continue;
        const files = named.files();
        const reason = reasonToLeave(module, named, files);
        const mirror = mirrorOf(root, [folder, named.path]);
        if (reason) {
          if (isInstalled(module.path)) continue;
          this.warn(
            `${relativeTo(root, module.path)}: ${code.slice(node.start, node.end)} will lead elsewhere once the server is built, since ${reason}. Name each file in full, or use a path from the working folder or the environment. If this is meant, put /* @vite-ignore */ in it.`,
          );
        } else if (isRun(reference, named)) {
          // A copy of a package.json above it must not make it CommonJS.
          const fileName = mirror(named.path).replace(/(?<!\.mjs)$/, ".mjs");
          if (!scripts.has(fileName))
            this.emitFile({ type: "chunk", id: named.path, fileName, preserveSignature: "exports-only" });
          scripts.set(fileName, named.path);
          edited.overwrite(node.start, node.end, placeCode(fileName, isUrl));
        } else {
          for (const file of files) copies.set(mirror(file), file);
          // A path that is not normalised, as in `${__dirname}/../a`, needs the module's own folder to exist.
          if (node !== anchor && !calledName(node) && !isWithin(folder, named.path))
            copies.set(`${mirror(folder)}/empty`, undefined);
          const place =
            node === anchor ? mirror(named.path) + /\/?$/.exec(parts[0]!)![0] : `${mirror(folder)}/`;
          edited.overwrite(anchor.start, anchor.end, placeCode(place, isUrl));
        }
      }
      return edited.hasChanged()
        ? { code: edited.toString(), map: edited.generateMap({ hires: "boundary" }).toString() }
        : null;
    },

    renderChunk(code, { fileName }) {
      if (!code.includes(TO_SERVER_FOLDER)) return null;
      const path = JSON.stringify("../".repeat(fileName.split("/").length - 1) || "./");
      // The length stays the same, so the source map still holds.
      const placed = code.replaceAll(TO_SERVER_FOLDER, path.padEnd(TO_SERVER_FOLDER.length));
      return { code: placed.replaceAll(IMPORT_META, "import.meta".padEnd(IMPORT_META.length)), map: null };
    },

    generateBundle: {
      // After Vite has dropped a server build's assets.
      order: "post",
      handler() {
        for (const [fileName, path] of copies)
          if (!scripts.has(fileName))
            this.emitFile({
              type: "asset",
              fileName,
              originalFileName: path,
              source: path ? readFileSync(path) : "",
            });
      },
    },

    writeBundle: ({ dir }, bundle) => keepModes(dir!, Object.values(bundle)),
  };
}
