import type { CommandGroup } from "../command.ts";
import { openapi } from "./gen/openapi.ts";
import { rust } from "./gen/rust.ts";
import { schemas } from "./gen/schemas.ts";

/** Each generator is a command of its own, in `gen/`. */
export const gen: CommandGroup = {
  about: "Write code for other programs and languages.",
  commands: { openapi, rust, schemas },
};
