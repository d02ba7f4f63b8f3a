import { existsSync } from "node:fs";
import { http } from "../../client/transports/http.ts";
import { stub } from "../../client/stub.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { readManifest, type Manifest } from "../../compiler/emit/manifest.ts";
import { layoutCodecs } from "../../client/layout-codecs.ts";
import { loosen } from "../../postcard/layout/loosen.ts";
import { conversionNames, type Conversion, type Conversions } from "../../postcard/layout/layout.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { isRpcError, RpcError, type ErrorCode } from "../../protocol/errors.ts";
import { fromJson } from "../../protocol/from-json.ts";
import { selectByName } from "../../protocol/names.ts";
import { isRedirect } from "../../protocol/redirect.ts";
import { spell, toJson } from "../../protocol/to-json.ts";
import { idBytes } from "../../protocol/wire.ts";
import { UsageError, wholeNumber, type Command } from "../command.ts";
import { print } from "../output.ts";

interface Target {
  url: URL;
  name: string;
  /** The arguments as they were typed, in one JSON array. Parsing and writing them again could change a number. */
  body: string;
  headers: Headers;
  timeoutMs: number;
}

function checkArgument(text: string, i: number): void {
  try {
    JSON.parse(text);
  } catch {
    throw new UsageError(
      `argument ${i + 1} is not JSON: ${text}. A string needs its own quotes, as in '${JSON.stringify(text)}'.`,
    );
  }
}

function parseHeaders(lines: string[]): Headers {
  const headers = new Headers();
  for (const line of lines) {
    try {
      const [, name, value] = /^([^:]+):(.*)$/.exec(line)!;
      headers.append(name!, value!.trim());
    } catch {
      throw new UsageError(`--header must be "Name: value", got ${JSON.stringify(line)}.`);
    }
  }
  return headers;
}

/** The parsed body, or undefined if it is not JSON. */
async function jsonOf(response: Response): Promise<unknown> {
  const text = await response.text();
  if (!response.headers.get("content-type")?.startsWith("application/json")) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function callInJson({ url, name, body, headers: given, timeoutMs }: Target): Promise<unknown> {
  const address = new URL(url);
  address.searchParams.set("fn", name);
  const headers = new Headers(given);
  headers.set("content-type", "application/json");
  const signal = AbortSignal.timeout(timeoutMs);
  let response: Response;
  let json: unknown;
  try {
    // A redirect would turn the POST into a GET, or take the headers elsewhere.
    response = await fetch(address, { method: "POST", headers, body, signal, redirect: "manual" });
    json = await jsonOf(response);
  } catch (error) {
    if (signal.aborted) throw new RpcError("timeout", `${name} took over ${timeoutMs} ms`);
    throw new RpcError("transport", `cannot reach ${url.href}: ${explain((error as Error).cause ?? error)}`);
  }
  if (response.status === 200 && json !== undefined) return json;
  const { code, message, data } = Object(json) as Record<string, unknown>;
  if (typeof code === "string" && typeof message === "string")
    throw new RpcError(code as ErrorCode, message, data);
  const location = response.headers.get("location");
  throw new RpcError(
    "transport",
    location === null
      ? `${url.href} answered HTTP ${response.status}, and not as a pu-239 server does. Is that the endpoint?`
      : `${url.href} redirects to ${JSON.stringify(location)}. Give the endpoint itself as --url.`,
  );
}

/** Stands in for an instance of a registered class, which is given and shown in its plain form. */
function standIn(): Conversion<{ plain: unknown }> {
  class Instance {
    plain: unknown;
  }
  return {
    is: (value) => value instanceof Instance,
    encode: ({ plain }) => plain,
    decode: (plain) => Object.assign(new Instance(), { plain }),
  };
}

/** For a server that takes no JSON: the manifest has the id and the layouts. */
async function callInPostcard(
  { url, name, body, headers, timeoutMs }: Target,
  manifest: Manifest,
): Promise<unknown> {
  const fn = selectByName(manifest.functions, name);
  if (fn.stream || fn.upload || manifest.format)
    throw new UserError(`${fn.name} cannot be called from here: only plain calls in postcard or JSON can.`);
  const names = conversionNames([fn.arguments, fn.result]);
  const conversions: Conversions = Object.fromEntries(names.map((key) => [key, standIn()]));
  let values: unknown[];
  try {
    values = fromJson(fn.arguments, JSON.parse(body), conversions) as unknown[];
  } catch (error) {
    throw new RpcError("invalid_argument", `cannot read the arguments of ${fn.name}: ${explain(error)}`);
  }
  const { write, read } = layoutCodecs(fn.arguments, fn.result, conversions);
  const remote = stub(idBytes(BigInt(fn.id)), fn.name, write, read, undefined, http({ url, headers }));
  // The server has masked any error in the result already.
  return toJson(
    loosen(fn.result),
    await remote.with({ timeoutMs })(...values),
    conversions,
    (error) => error,
  );
}

async function callEitherWay(target: Target, manifestFile: string | undefined): Promise<unknown> {
  if (manifestFile !== undefined) return callInPostcard(target, readManifest(manifestFile));
  try {
    return await callInJson(target);
  } catch (error) {
    if (!isRpcError(error) || (error.data as { json?: boolean } | undefined)?.json !== false) throw error;
    const built = `${await (await import("../../compiler/project/load-config.ts")).configuredOutDir(".")}/server/manifest.json`;
    if (existsSync(built)) return callInPostcard(target, readManifest(built));
    throw new UserError(`${error.message} Or pass its build's manifest with --manifest.`);
  }
}

export const call: Command = {
  words: "NAME [JSON...]",
  count: [1, Infinity],
  about:
    "Call a function on a running server, with one JSON value for each argument, and print the result.\nIf the server takes no JSON, the call goes in postcard, with the layouts in the build's manifest.",
  flags: {
    url: {
      value: "URL",
      about: "The endpoint, such as http://localhost:5173/api. With no path, /api is added",
    },
    header: { value: "'NAME: VALUE'", repeats: true, about: "A request header; may be repeated" },
    manifest: { value: "FILE", about: "Call in postcard, with this manifest" },
    timeout: { value: "SECONDS", about: "How long to wait for the answer (default: 60)" },
  },
  async run(invocation) {
    const [name, ...texts] = invocation.words;
    const address = invocation.text("url") ?? "";
    if (!/^https?:\/\//.test(address) || !URL.canParse(address))
      throw new UsageError(
        "--url must be given with http:// or https://, as in --url http://localhost:5173/api.",
      );
    const url = new URL(address);
    if (url.pathname === "/") url.pathname = "/api";
    const timeoutMs = wholeNumber(invocation, "timeout", "60", 86_400) * 1000;
    if (timeoutMs === 0) throw new UsageError("--timeout must be at least 1.");
    texts.forEach(checkArgument);
    const target = {
      url,
      name: name!,
      body: `[${texts.join()}]`,
      headers: parseHeaders(invocation.texts("header")),
      timeoutMs,
    };
    try {
      // JSON leaves the control characters from U+007F as they are, and a terminal would act on them.
      const json = JSON.stringify(await callEitherWay(target, invocation.text("manifest")), null, 2);
      print(json.replace(/[\u007f-\u009f]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`));
    } catch (error) {
      // There is no result, so a script that reads one must not go on.
      if (isRedirect(error))
        throw new UserError(`${name} gave no result: it redirects to ${error.data.location}`);
      if (!isRpcError(error)) throw error;
      throw new UserError(
        `${error.code}: ${error.message}${error.data === undefined ? "" : `\n${JSON.stringify(spell(error.data), null, 2)}`}`,
      );
    }
  },
};
