/** What a component format tells the compiler. Each format has a reader in this folder. */
import type { Span } from "../../diagnostics.ts";
import type { Load } from "./load-parser.ts";

export interface ScriptBlock extends Span {
  /** True if its variables belong to one instance of the component, as in `<script setup>`. */
  instance: boolean;
  /** The value of its `lang` attribute. */
  lang: string | undefined;
}

/** A module that the browser loads because the markup names it. The span is where the file does so. */
export interface Source extends Span {
  specifier: string;
  /** The exports that are used. A `<script src>` uses none. */
  names: string[];
}

export interface MarkupError extends Span {
  message: string;
}

export interface Outline {
  /** The scripts that together make the file's module. */
  blocks: ScriptBlock[];
  /** True if the blocks and the template never run in a browser. Only `sources` and `browserScripts` then do. */
  serverOnly: boolean;
  /** Each `<script src>`, and each component that Astro loads for a `client:*` directive. */
  sources: Source[];
  /** The code of each inline script that the framework makes into a TypeScript module of its own, for the browser. */
  browserScripts: Span[];
  /** The code of each inline script that the framework leaves in the page as it is. */
  verbatimScripts: Span[];
  /**
   * The names that the template's expressions, tags and directives use. A word in the page's text is not one, since
   * it must not keep a server value in the browser. They go by spelling, so a loop's variable is among them.
   */
  names: Set<string>;
  /** The components that the template uses, in Pascal case: `<user-card>` gives `UserCard`. */
  tags: Set<string>;
  /** True if `$count` in a script reads the store `count`. */
  hasStores: boolean;
  /** What the framework's parser refused. If there is anything here, the rest may be incomplete. */
  errors: MarkupError[];
  /** Set if the parser could not read the template, so that `names` holds every word that might be one. */
  unparsed?: MarkupError;
}

/** Reads a file's text, and leaves out what the format does not have. `load` gives a package of the app's. */
export type Format = (text: string, load: Load) => Partial<Outline>;

/** Replaces all but line ends with spaces, so that positions and line numbers stay as they are. */
export function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}
