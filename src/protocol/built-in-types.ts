/**
 * Types that travel as a registered class does, with no registration. Their names start with "~", as no export of
 * the config's `types` module can. Names and plain forms are part of ids: add, never change.
 */
import type { Conversion } from "../postcard/layout/layout.ts";
import { isRecord } from "../postcard/wire/collections.ts";

export const ERROR_TYPE = "~Error";
export const FORM_DATA_TYPE = "~FormData";
export const SEARCH_PARAMS_TYPE = "~URLSearchParams";
/** Followed by all of the enum's bits, as an unsigned decimal number. */
export const FLAGS_TYPE = "~Flags";

/** The bits of a flag enum, from its conversion's name. Undefined for any other name. */
export function flagBits(name: string): number | undefined {
  return name.startsWith(FLAGS_TYPE) ? Number(name.slice(FLAGS_TYPE.length)) | 0 : undefined;
}

/** The plain form is `unknown`, so that every error takes the one road on which a server masks it: `any-errors.ts`. */
export const errorConversion: Conversion = {
  is: (value) => value instanceof Error,
  encode: (error) => error,
  decode(plain) {
    if (plain instanceof Error) return plain;
    // This is how JSON spells one.
    if (!isRecord(plain) || typeof plain.message !== "string") throw new Error("it has no message");
    return Object.assign(new Error(plain.message), typeof plain.name === "string" && { name: plain.name });
  },
};

export const formDataConversion: Conversion<FormData, [string, string | File][]> = {
  is: (value) => value instanceof FormData,
  encode: (form) => [...form],
  decode(entries) {
    const form = new FormData();
    for (const [name, value] of entries) form.append(name, value);
    return form;
  },
};

/** As pairs and not as one string, so that the decoding budget sees how many there are. */
export const searchParamsConversion: Conversion<URLSearchParams, [string, string][]> = {
  is: (value) => value instanceof URLSearchParams,
  encode: (parameters) => [...parameters],
  decode: (entries) => new URLSearchParams(entries),
};

/** The combinations of a flag enum's members. `bits` has every bit that a member sets. */
export function flagsConversion(bits: number): Conversion<number, number> {
  const is = (value: unknown): boolean => typeof value === "number" && (value & bits) === value;
  return {
    is,
    encode: (value) => value,
    decode(value) {
      if (!is(value)) throw new Error(`${value} is no combination of the enum's members`);
      return value;
    },
  };
}
