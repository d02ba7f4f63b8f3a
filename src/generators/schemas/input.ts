import { UserError } from "../../compiler/diagnostics.ts";
import { propertyStep } from "../../postcard/layout/type-text.ts";
import { isRecord } from "../../postcard/wire/collections.ts";
import { describe } from "../../postcard/wire/misfit.ts";

/** Levels of JSON. It protects the stack, and keeps each schema within the 200 levels that the library takes. */
const MAX_JSON_DEPTH = 200;

interface Place {
  file: string;
  /** In the JSON: `[0].ty.Struct[2]`. */
  path: string;
  depth: number;
  /** In Rust: `Device.gains`. The JSON is mostly one long line, so this is the easier one to find. */
  inRust: string;
}

/** A part of a JSON file, which knows its place, so that every complaint can name it. */
export class Input {
  readonly value: unknown;
  readonly #place: Place;

  constructor(value: unknown, place: Place | string) {
    this.value = value;
    this.#place = typeof place === "string" ? { file: place, path: "", depth: 0, inRust: "" } : place;
  }

  fail(problem: string): never {
    const { file, path, inRust } = this.#place;
    const short = (text: string): string => text.replace(/^\./, "").replace(/^(.{60}).+(.{60})$/s, "$1…$2");
    throw new UserError(
      `${file}: ${path && `at ${short(path)} `}${inRust && `(${short(inRust)}) `}${problem}.`,
    );
  }

  expected(what: string): never {
    return this.fail(`expected ${what}, got ${this.value === undefined ? "nothing" : describe(this.value)}`);
  }

  /** The same part, known to describe the Rust type `name`. */
  inType(name: string): Input {
    return new Input(this.value, { ...this.#place, inRust: propertyStep(name) });
  }

  /** The same part, known to describe the field or variant `name`. */
  inMember(name: string): Input {
    return new Input(this.value, { ...this.#place, inRust: this.#place.inRust + propertyStep(name) });
  }

  has(key: string): boolean {
    return isRecord(this.value) && Object.hasOwn(this.value, key);
  }

  get(key: string): Input {
    if (!isRecord(this.value)) this.expected(`an object with ${JSON.stringify(key)}`);
    return this.#inside(this.value[key], propertyStep(key));
  }

  list(): Input[] {
    if (!Array.isArray(this.value)) this.expected("an array");
    return this.value.map((item, i) => this.#inside(item, `[${i}]`));
  }

  text(): string {
    return typeof this.value === "string" ? this.value : this.expected("a string");
  }

  /** A Rust enum as serde writes it: `"Unit"`, or `{ "Option": content }`. `what` says which enum it should be. */
  variant(what: string): [tag: string, content: Input] {
    const { value } = this;
    if (typeof value === "string") return [value, new Input(undefined, this.#place)];
    const [tag, ...more] = isRecord(value) ? Object.keys(value) : [];
    return tag === undefined || more.length > 0 ? this.expected(what) : [tag, this.get(tag)];
  }

  #inside(value: unknown, step: string): Input {
    const { path, depth } = this.#place;
    if (depth >= MAX_JSON_DEPTH) this.fail(`it is nested over ${MAX_JSON_DEPTH} levels deep`);
    return new Input(value, { ...this.#place, path: path + step, depth: depth + 1 });
  }
}
