/** From signatures whose layouts are filled in to what the rest of the compiler gets. */
import type { Layout } from "../../postcard/layout/layout.ts";
import { canonicalize, fingerprint } from "./canonical.ts";
import { exactLayout } from "./generics.ts";
import { lostKeyWarnings } from "./lost-keys.ts";
import { notesOn } from "./notes.ts";
import { findParts } from "./problems.ts";
import type { FunctionTypes, TypeFault } from "./question.ts";
import { completeSignature, type Draft } from "./signature.ts";
import { addFlagCombinations } from "./unions.ts";

function exactLayouts({ args, result }: Draft): Pick<FunctionTypes, "exact" | "warnings"> {
  const unchecked = new Set<string>();
  const exactOf = (layout: Layout): Layout | undefined => exactLayout(layout, (type) => unchecked.add(type));
  const exact = { args: exactOf(args), result: exactOf(result) };
  const warnings = Array.from(unchecked, (type): TypeFault => ({
    message: `has the registered type ${type}, whose type arguments are checked only as far as their constraints go.`,
    hint: "The compiler cannot tell where they stand in what encode returns. Return an object whose fields are named as the class's properties are, from a class whose type parameters have no constraints.",
  }));
  return { exact, warnings };
}

/** Such a type has always been sent field by field, and masking it now would change the answers of working calls. */
function unmaskedErrors(result: Layout, whole: string): TypeFault[] {
  return findParts(result, (layout) => notesOn(layout).extendsError).map(([path]) => ({
    message: `has a type that extends Error at ${whole}${path}, so that error's message and stack would be sent unmasked.`,
    hint: "Give it the type Error or unknown, which is masked as a thrown error is, or send an object of the fields that the caller may see.",
  }));
}

export function finishSignatures(drafts: readonly Draft[]): Omit<FunctionTypes, "values" | "objects">[] {
  const uploads = drafts.map(completeSignature);
  // The parts of generic classes are matched by identity, which canonical form does not keep.
  const exacts = drafts.map(exactLayouts);
  const roots = drafts.flatMap(({ args, result }) => [args, result]);
  const exactRoots = exacts.flatMap(({ exact }) => [exact.args ?? [], exact.result ?? []].flat());
  const ranks = canonicalize(roots);
  canonicalize(exactRoots);
  const types = drafts.map(({ args, result, stream, faults, inferred, passedOn, procedure }, i) => {
    const traits = `${stream ? "stream" : "call"}${uploads[i] === undefined ? "" : " upload"}`;
    const whole = stream ? "item" : "result";
    return {
      args,
      result,
      stream,
      upload: uploads[i],
      fingerprint: `${traits}\n${fingerprint(args, ranks)}\n${fingerprint(result, ranks)}`,
      resultType: inferred ? ("inferred" as const) : passedOn ? ("passed on" as const) : ("written" as const),
      procedure,
      faults,
      lostKeys: lostKeyWarnings(result, whole),
      exact: exacts[i]!.exact,
      warnings: [...exacts[i]!.warnings, ...unmaskedErrors(result, whole)],
    };
  });
  addFlagCombinations([...roots, ...exactRoots]);
  return types;
}
