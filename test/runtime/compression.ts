/** What `compress` does on the wire, whatever the runtime. The requests are raw, since `fetch` would undo the coding. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import { buffer } from "node:stream/consumers";
import { brotliDecompressSync, createGunzip, gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { frameSplitter } from "../../dist/protocol/frames.js";
import { newKey } from "./app.ts";
import { batchOf, decodeFrames, IDS, request, RESULT, varint } from "./wire.ts";

export const GZIP = { "accept-encoding": "gzip" };

/** A call of `page`, which repeats `text`, and the bytes of its result. With a `key`, it waits to be released. */
export const pageCall = (text: string, count: number, key = "") => request("page", text, count, key);
export const pageResult = (text: string, count: number) =>
  Buffer.concat([Buffer.from(varint(text.length * count)), Buffer.from(text.repeat(count))]);

export async function open(
  url: string,
  body?: Uint8Array,
  headers: OutgoingHttpHeaders = {},
  method = "POST",
) {
  const [response] = await once(httpRequest(url, { method, headers }).end(body), "response");
  return response as IncomingMessage;
}

/** The answer's bytes as they came, and with their coding undone. */
export async function askRaw(...args: Parameters<typeof open>) {
  const response = await open(...args);
  const { headers, statusCode: status } = response;
  const wire = await buffer(response);
  const coding = headers["content-encoding"];
  const undo = coding === "br" ? brotliDecompressSync : gunzipSync;
  return { status, headers, coding, wire, body: coding && wire.length > 0 ? undo(wire) : wire };
}

export const release = (url: string, key: string) => askRaw(url, request("release", key));

/** On Workers the host does the compressing, and has no way to send part of a batch at once. */
export function compressionContract(urlOf: () => string, { hostEncodes = false } = {}): void {
  const LARGE = pageCall("row ", 5000);

  test.each([
    ["gzip, deflate, br, zstd", hostEncodes ? "gzip" : "br"],
    ["gzip, deflate", "gzip"],
    [undefined, undefined],
  ])("a large result goes to Accept-Encoding: %s as %s, encoded once", async (accepted, expected) => {
    const { coding, wire, body, headers } = await askRaw(
      urlOf(),
      LARGE,
      accepted ? { "accept-encoding": accepted } : {},
    );
    expect([coding, headers.vary]).toEqual([expected, "Origin, Accept-Encoding"]);
    expect(body.equals(pageResult("row ", 5000))).toBe(true);
    expect(wire.length < 500).toBe(expected !== undefined);
  });

  test("a small result, random bytes and a stream go as they are", async () => {
    const noise = Buffer.concat([
      Buffer.from([...varint(IDS.bytes), ...varint(50_000)]),
      randomBytes(50_000),
    ]);
    for (const call of [pageCall("row ", 1000), noise, request("count", 5000)]) {
      const { status, coding, headers } = await askRaw(urlOf(), call, GZIP);
      expect([status, coding, headers.vary]).toEqual([200, undefined, "Origin"]);
    }
  });

  test("a batch that ends at once is compressed as one result is", async () => {
    const { coding, wire, body } = await askRaw(urlOf(), batchOf([LARGE, LARGE]), GZIP);
    expect([coding, wire.length < 500]).toEqual(["gzip", true]);
    expect([...decodeFrames(body)].map(({ payload }) => pageResult("row ", 5000).equals(payload))).toEqual([
      true,
      true,
    ]);
  });

  test("each answer of a batch can be read before the next call has ended", async () => {
    const calls = [
      { text: "first", count: 1, key: "" },
      { text: "large ", count: 50_000, key: newKey() },
      { text: "last", count: 1, key: newKey() },
    ];
    const batch = batchOf(calls.map(({ text, count, key }) => pageCall(text, count, key)));
    const response = await open(urlOf(), batch, GZIP);
    expect(response.headers["content-encoding"]).toBe(hostEncodes ? undefined : "gzip");
    let wireBytes = 0;
    const plain = hostEncodes
      ? response
      : response.on("data", (chunk) => (wireBytes += chunk.length)).pipe(createGunzip());
    const split = frameSplitter();
    const answered: number[] = [];
    for await (const chunk of plain) {
      for (const { call, payload } of split(chunk).filter(({ kind }) => kind === RESULT)) {
        expect(pageResult(calls[call].text, calls[call].count).equals(payload)).toBe(true);
        answered.push(call);
        if (call < 2) await release(urlOf(), calls[call + 1].key);
      }
    }
    expect(answered).toEqual([0, 1, 2]);
    if (!hostEncodes) expect(wireBytes).toBeLessThan(2000);
  });

  test("a cached result has one tag in every coding, and its 304 has the headers of its 200", async () => {
    const url = `${urlOf()}?q=${Buffer.from(LARGE).toString("base64url")}`;
    const get = (headers: OutgoingHttpHeaders) => askRaw(url, undefined, headers, "GET");
    const [plain, packed] = [await get({}), await get(GZIP)];
    expect([packed.coding, packed.headers.etag]).toEqual(["gzip", `W/${plain.headers.etag}`]);
    for (const [fresh, headers] of [
      [plain, {}],
      [packed, GZIP],
    ] as const) {
      expect(fresh.headers.vary).toBe("Origin, Cookie, Authorization, Accept-Encoding");
      for (const known of [plain, packed]) {
        const { status, coding, ...again } = await get({ ...headers, "if-none-match": known.headers.etag });
        expect([status, coding, again.headers.etag, again.headers.vary]).toEqual([
          304,
          undefined,
          fresh.headers.etag,
          fresh.headers.vary,
        ]);
      }
    }
  });
}
