/** Users' own types. What a conversion throws is reported with the value's path. */
import type { Conversion } from "../layout/layout.ts";
import { shownName } from "../layout/type-text.ts";
import { describe, explain, Misfit } from "../wire/misfit.ts";
import type { Read, Reader } from "../wire/reader.ts";

function refusal(name: string, cause: unknown): Misfit {
  // Our own conversions, such as a bound, say all that there is to say.
  if (cause instanceof Misfit) return cause;
  return new Misfit(
    `expected ${shownName(name)}, but its conversion threw ${JSON.stringify(explain(cause))}`,
    {
      cause,
    },
  );
}

export function toPlain(conversion: Conversion, name: string, value: unknown): unknown {
  if (conversion.is?.(value) === false)
    throw new Misfit(`expected ${shownName(name)}, got ${conversion.hintFor?.(value) ?? describe(value)}`);
  try {
    return conversion.encode(value);
  } catch (cause) {
    throw refusal(name, cause);
  }
}

export function fromPlain(conversion: Conversion, name: string, plain: unknown): unknown {
  try {
    return conversion.decode(plain);
  } catch (cause) {
    throw refusal(name, cause);
  }
}

export function readCustom(reader: Reader, conversion: Conversion, name: string, read: Read): unknown {
  const offset = reader.pos;
  const plain = read(reader);
  try {
    return fromPlain(conversion, name, plain);
  } catch (error) {
    throw Object.assign(error as Misfit, { offset });
  }
}
