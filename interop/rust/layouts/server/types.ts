import { wireType } from "pu-239";

export class Money {
  readonly cents: number;

  constructor(cents: number) {
    this.cents = cents;
  }
}

export const money = wireType(Money, {
  encode: ({ cents }) => ({ cents }),
  decode: ({ cents }) => new Money(cents),
});
