/**
 * What the compiler knows of a layout beyond its bytes. Each note is a property with a symbol for its key, so it
 * follows the layout into its copies, and stays out of ids and manifests.
 */
import type { Layout } from "../../postcard/layout/layout.ts";

interface Notes {
  /** On a union: all the bits of the flag enums whose members it has. */
  flagBits: number;
  /** On a struct: the type of a record that was spread into it, and whose keys it does not name. */
  lostKeys: string;
  /** On a struct: its type extends `Error`, so its fields are an error's message and stack. */
  extendsError: boolean;
  /** On a registered generic class: its type with the arguments, and how they differ from those of the registration. */
  instance: { text: string; parts: GenericPart[] };
}

/** A property or a type argument of a generic class: its layout in the registration, and in one use of the class. */
export interface GenericPart {
  /** Absent for a type argument. */
  name?: string;
  general: Layout;
  exact: Layout;
}

const NOTES = Symbol("notes");
type Noted = Layout & { [NOTES]?: Partial<Notes> };

export function notesOn(layout: Layout): Partial<Notes> {
  return (layout as Noted)[NOTES] ?? {};
}

export function noted<Kind extends Layout>(layout: Kind, notes: Partial<Notes>): Kind {
  return Object.assign(layout, { [NOTES]: { ...notesOn(layout), ...notes } });
}
