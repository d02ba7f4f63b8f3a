import {
  server,
  wireType,
  type char,
  type f32,
  type i64,
  type ServerFunction,
  type u8,
  type u32,
  type u64,
  type Upload,
  type WireType,
} from "pu-239";
import { expectTypeOf } from "vitest";

// A stub has the body's parameters, and always gives a promise.
const add = server((a: u8, b?: number, ...rest: string[]) => a + (b ?? rest.length));
expectTypeOf(add).parameters.toEqualTypeOf<[a: u8, b?: number, ...rest: string[]]>();
expectTypeOf(add).returns.toEqualTypeOf<Promise<number>>();
expectTypeOf(add.with({ timeoutMs: 1 })).toEqualTypeOf(add);
expectTypeOf(server(async (id: string) => ({ id }))).toEqualTypeOf<
  ServerFunction<[id: string], Promise<{ id: string }>>
>();
expectTypeOf(server(async () => {})).returns.toEqualTypeOf<Promise<void>>();
expectTypeOf(server(async (text: string) => JSON.parse(text))).returns.toEqualTypeOf<Promise<any>>();
expectTypeOf(server((): PromiseLike<Date> => Promise.resolve(new Date()))).returns.toEqualTypeOf<
  Promise<Date>
>();

// @ts-expect-error the argument has the wrong type
void add("1");
// @ts-expect-error the argument is missing
void add();
// @ts-expect-error there is no such option of a call
add.with({ timeout: 1 });

// A generator gives a stream, and a File is an Upload.
const ticks = server(async function* () {
  yield new Date();
});
expectTypeOf(ticks).returns.toEqualTypeOf<AsyncIterable<Date>>();
void server(async (file: Upload) => file.size)(new File([], "a"));

// @ts-expect-error a parameter gets no type from server()
server(async (id) => id);
// @ts-expect-error only a function can be marked
server("text");
// @ts-expect-error a number is not an id
server(async () => 1, { id: 239 });
// @ts-expect-error there is no such option
server(async () => 1, { cahce: { maxAge: 1 } });

// Plain values go into the sized types and come out of them, and sizes mix.
expectTypeOf<number>().toExtend<u8>();
expectTypeOf<u8>().toExtend<number>();
expectTypeOf<u8>().toExtend<u32>();
expectTypeOf<1.5>().toExtend<f32>();
expectTypeOf<bigint>().toExtend<u64>();
expectTypeOf<u64>().toExtend<i64>();
expectTypeOf<"a">().toExtend<char>();
expectTypeOf<number>().not.toExtend<u64>();
expectTypeOf<bigint>().not.toExtend<u32>();
expectTypeOf<number>().not.toExtend<char>();

// The plain type comes from `encode`, and `decode` must agree.
class Money {
  cents = 0n;
}
class Token {
  private constructor(readonly text: string) {}
  static parse = (text: string) => new Token(text);
}
const money = wireType(Money, { encode: (value) => value.cents, decode: (cents) => ({ cents }) });
expectTypeOf(money).toEqualTypeOf<WireType<Money, bigint>>();
const token = wireType(Token, { encode: (value) => value.text, decode: Token.parse });
expectTypeOf(token).toEqualTypeOf<WireType<Token, string>>();
// @ts-expect-error decode gives no Money
wireType(Money, { encode: (value) => value.cents, decode: (cents) => cents });

expectTypeOf(
  server.setup(async ({ signal }) => expectTypeOf(signal).toEqualTypeOf<AbortSignal>()),
).toBeVoid();
// @ts-expect-error no caller gives it arguments
server.setup((url: string) => url);

// A generic function keeps its type parameters.
interface Settings {
  theme: string;
  size: number;
}
declare const settings: Settings;
const setting = server(async <K extends keyof Settings>(key: K) => settings[key]);
expectTypeOf(setting("theme")).toEqualTypeOf<Promise<string>>();
expectTypeOf(setting.with({ timeoutMs: 1 })("size")).toEqualTypeOf<Promise<number>>();
const atOnce = server(<K extends keyof Settings>(key: K) => settings[key]);
expectTypeOf(atOnce("theme")).toEqualTypeOf<Promise<string | number>>();

// A test stands in for the class.
const tested = wireType({
  is: Boolean,
  encode: (value: Token) => value.text,
  decode: (text) => Token.parse(text),
});
expectTypeOf(tested).toEqualTypeOf<WireType<Token, string>>();
// @ts-expect-error with no class, there must be a test
wireType({ encode: (value: Token) => value.text, decode: Token.parse });
