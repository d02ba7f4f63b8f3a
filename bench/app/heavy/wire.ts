import { Decimal } from "decimal.js";
import { wireType } from "pu-239";

export const decimal = wireType(Decimal, {
  encode: (value) => value.toString(),
  decode: (text) => new Decimal(text),
});
