/** Whether a form can carry a function's parameter. `protocol/form/` converts all that passes here. */
import { recursionPoints, type Layout } from "../../postcard/layout/layout.ts";
import { shownName, typeText } from "../../postcard/layout/type-text.ts";
import { flagBits } from "../../protocol/built-in-types.ts";
import { isLeaf, isStruct, propertyNames, shapeOf, tagOf } from "../../protocol/form/shapes.ts";
import { findParts, type Problem } from "./problems.ts";
import type { FunctionTypes, TypeFault } from "./question.ts";

const ONE_OBJECT =
  "Take one object, with a property for each field, as in (input: { title: string }). For a form with no fields, take Record<string, never>.";

function unionProblem(members: readonly Layout[]): Problem | undefined {
  if (members.length < 2 || members.every(isLeaf) || tagOf(members)) return undefined;
  return members.every(isStruct)
    ? {
        what: "a union of objects with no tag",
        hint: 'Give each member a property of its own literal type, such as kind: "card".',
      }
    : {
        what: "a union that has a list or an object among other types",
        hint: "A form cannot show which is meant. Choose one of them.",
      };
}

function problemOf(layout: Layout): Problem | undefined {
  switch (layout.kind) {
    case "bytes":
    case "buffer":
    case "arrayBuffer":
    case "typedArray":
      return { what: `the binary type ${typeText(layout)}`, hint: "Take a File." };
    case "map":
      return { what: "a Map", hint: "Take a Record, or an array of objects." };
    case "tuple":
      if (!layout.elements.some(({ mode }) => mode === "rest")) return undefined;
      return { what: "a tuple with a rest element", hint: "Take an array." };
    case "custom":
      if (layout.name[0] !== "~" || flagBits(layout.name) !== undefined) return undefined;
      return {
        what: `of the type ${shownName(layout.name)}`,
        hint: "Name the fields as properties of the parameter.",
      };
    case "struct": {
      const odd = propertyNames([layout]).find((name) => /^$|[.[\]]/.test(name));
      if (odd === undefined) return undefined;
      return {
        what: `an object with the property ${JSON.stringify(odd)}`,
        hint: "In a field's name, dots and brackets lead into objects and lists. Rename the property.",
      };
    }
    case "union":
      return unionProblem(shapeOf(layout).members);
    default:
      return undefined;
  }
}

/** Each message completes "… has form: true, but". */
export function formFaults({ args, stream, upload }: FunctionTypes): TypeFault[] {
  if (stream)
    return [
      { message: "it is a stream.", hint: "A form's post has one answer. Make a plain function for it." },
    ];
  if (upload !== undefined)
    return [
      {
        message: "it takes an Upload.",
        hint: "A form's files arrive whole. Take a File as a property of one object parameter.",
      },
    ];
  const [parameter, ...others] = args.elements;
  if (!parameter || others.length > 0)
    return [{ message: `it has ${args.elements.length || "no"} parameters.`, hint: ONE_OBJECT }];
  const { layout, name } = parameter;
  const recursive = recursionPoints(layout);
  const endless: Problem = {
    what: "a type that contains itself",
    hint: "Write out the levels that the form has.",
  };
  const { members } = shapeOf(layout);
  if (members.length === 0 || !members.every(isStruct))
    return [
      {
        message: `its parameter "${name}" is ${typeText(layout)}, which is not a plain object type.`,
        hint: ONE_OBJECT,
      },
    ];
  const found = findParts(
    layout,
    recursive.size > 0 ? (part) => (recursive.has(part) ? endless : undefined) : problemOf,
  );
  return found.slice(0, recursive.size > 0 ? 1 : 10).map(([path, { what, hint }]) => ({
    message: `a form cannot carry ${name}${path}, which is ${what}.`,
    hint,
  }));
}
