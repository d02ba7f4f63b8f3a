import * as p from "pu-239/postcard";
import { describe, expect, test } from "vitest";
import { bytesOf, hexOf } from "../support/hex.ts";

const pair = p.tuple(p.u8(), p.bool());
const brief = (results: p.Result<unknown, Error>[]) =>
  results.map((result) => (result.ok ? result.value : result.error.message));

async function through<In, Out>(stream: TransformStream<In, Out>, chunks: In[]): Promise<Out[]> {
  const source = new ReadableStream<In>({
    start(controller) {
      chunks.forEach((chunk) => controller.enqueue(chunk));
      controller.close();
    },
  });
  const output = [];
  for await (const item of source.pipeThrough(stream)) output.push(item);
  return output;
}

describe("one frame", () => {
  test("is read from an offset, and the input is left as it was", () => {
    const line = bytesOf("09 01 02 01 00 02 07 01 00");
    expect(p.deserializeCobs(pair, line, 1)).toEqual({ value: [0, true], bytesRead: 4 });
    expect(p.deserializeCobs(pair, line, 5)).toEqual({ value: [7, false], bytesRead: 4 });
    expect(hexOf(line)).toBe("09 01 02 01 00 02 07 01 00");
  });

  test("has a checksum over its own bytes alone", () => {
    const packet = Uint8Array.of(9, 9, ...p.serializeCrc32(pair, [7, true], p.CRC_32_ISCSI)).subarray(1);
    expect(p.deserializeCrc32(pair, packet, p.CRC_32_ISCSI, 1)).toEqual({ value: [7, true], bytesRead: 6 });
    expect(() => p.deserializeCrc32(pair, packet, p.CRC_32_ISO_HDLC, 1)).toThrow(
      /expected the CRC-32 0x\w{8}, got 0x\w{8} \(byte 3\)/,
    );
  });

  test("may hold a large byte array", () => {
    const value = Uint8Array.from({ length: 70_000 }, (_, i) => i % 700);
    const options = { crc: p.CRC_32_ISCSI };
    const frames = new p.CobsAccumulator(p.bytes(), options);
    const frame = p.serializeCobs(p.bytes(), value, options);
    const results = [...frames.feed(frame), ...frames.feed(frame)];
    expect(results.map((result) => Buffer.compare(p.unwrap(result), value))).toEqual([0, 0]);
  });

  test.each([undefined, "iscsi", { ...p.CRC_32_ISCSI, poly: -1 }])(
    "is refused with the algorithm %o",
    (algorithm) => {
      expect(() => p.serializeCrc32(p.u8(), 1, algorithm as never)).toThrow(
        "cannot serialize: expected a CRC-32 algorithm",
      );
      expect(() => p.deserializeCrc32(p.u8(), new Uint8Array(5), algorithm as never)).toThrow(
        "cannot deserialize: expected a CRC-32 algorithm",
      );
    },
  );
});

describe("the accumulator", () => {
  test("reports each bad frame once, skips bare zeros, and goes on", () => {
    const frames = new p.CobsAccumulator(pair);
    expect(brief(frames.feed(bytesOf("00 00 05 01 00 03 07 02 00 03 07")))).toEqual([
      "cannot deserialize: expected a COBS block of 5 bytes, got the end of the frame after 2 (byte 0)",
      "cannot deserialize: at [1] expected a boolean (0 or 1), got 2 (byte 1)",
    ]);
    expect(brief(frames.feed(bytesOf("01 00")))).toEqual([[7, true]]);
    expect(frames.finish()).toEqual([]);
  });

  test("drops all of a frame that is too long, even a tail that would decode", () => {
    const frames = new p.CobsAccumulator(pair, { maxFrameBytes: 4 });
    expect(frames.feed(bytesOf("03 07 01"))).toEqual([]);
    expect(brief(frames.feed(bytesOf("01")))).toEqual([
      expect.stringContaining("at most 4 bytes (maxFrameBytes)"),
    ]);
    expect(brief(frames.feed(bytesOf("03 08 01 00 03 09 01 00")))).toEqual([[9, true]]);
  });

  test("holds at most 16 MiB unless told otherwise", () => {
    const frames = new p.CobsAccumulator(pair);
    expect(frames.feed(new Uint8Array(2 ** 24 - 1).fill(1))).toEqual([]);
    expect(brief(frames.feed(bytesOf("01")))).toEqual([expect.stringContaining("maxFrameBytes")]);
  });

  test("passes the codec's limits on", () => {
    const frames = new p.CobsAccumulator(p.seq(p.unit()), { maxEmptyElements: 1 });
    expect(brief(frames.feed(bytesOf("02 02 00")))).toEqual([expect.stringContaining("maxEmptyElements")]);
  });

  test("throws for the caller's own mistakes", () => {
    expect(() => new p.CobsAccumulator(p.u8 as never)).toThrow("the schema is not valid");
    expect(() => new p.CobsAccumulator(pair, { maxFrameBytes: NaN })).toThrow("maxFrameBytes");
    expect(() => new p.CobsAccumulator(pair, { crc: true as never })).toThrow("CRC-32 algorithm");
    expect(() => new p.CobsAccumulator(pair).feed("text" as never)).toThrow(p.DeserializeError);
  });
});

describe("the streams", () => {
  test("carry values, and report a frame that is cut off", async () => {
    const options = { crc: p.CRC_32_MPEG_2 };
    const frames = await through(p.cobsEncoderStream(pair, options), [
      [0, false],
      [7, true],
      [8, true],
    ]);
    const oneByOne = Array.from(Buffer.concat(frames).subarray(0, -1), (byte) => Uint8Array.of(byte));
    expect(brief(await through(p.cobsDecoderStream(pair, options), oneByOne))).toEqual([
      [0, false],
      [7, true],
      expect.stringContaining("expected the zero that ends a frame"),
    ]);
  });

  test("fail on a value that does not fit", async () => {
    await expect(through(p.cobsEncoderStream(p.u8()), [256])).rejects.toThrow(p.SerializeError);
  });
});
