/** From a function's type to the layouts of its arguments and result. */
import { SyntaxKind, type Node, type ParameterDeclaration } from "typescript/ast";
import {
  all,
  TypeFlags,
  type APIRequestGenerator as Asking,
  type Checker,
  type Signature,
  type Symbol as TsSymbol,
  type Type,
  type TypeReference,
} from "typescript/sync";
import { reachable, type Layout, type TupleElement, type TupleLayout } from "../../postcard/layout/layout.ts";
import type { Deriver } from "./derive.ts";
import { findParts, fromAny, problems, PROBLEMS } from "./problems.ts";
import type { TypeFault } from "./question.ts";
import { isPlatform, STREAM_TYPES } from "./recognize.ts";
import { widenResult } from "./widen.ts";

/** An upload's part of the arguments. Its content follows them. */
const UPLOAD_LAYOUT: Layout = {
  kind: "struct",
  name: "Upload",
  fields: [
    { name: "name", layout: { kind: "string" } },
    { name: "size", layout: { kind: "u64" } },
    { name: "type", layout: { kind: "string" } },
  ],
};

/** A signature whose layouts are not yet filled in. */
export interface Draft {
  args: TupleLayout;
  result: Layout;
  stream: boolean;
  /** The positions of parameters for which no type is written. */
  untyped: number[];
  /** No type is written for the result. */
  inferred: boolean;
  /** The written type of the result depends on a type parameter that has been filled in, as a wrapper's does. */
  passedOn: boolean;
  procedure: boolean;
  faults: TypeFault[];
}

function declarationOf(parameter: TsSymbol): ParameterDeclaration | undefined {
  const handle = parameter.valueDeclaration;
  return handle?.kind === SyntaxKind.Parameter ? (handle.resolve() as ParameterDeclaration) : undefined;
}

function identifierText(name: Node | undefined): string | undefined {
  return name?.kind === SyntaxKind.Identifier ? (name as Node & { text: string }).text : undefined;
}

/** A rest parameter of tuple type, as a wrapper leaves it, is the parameters that it stands for. */
function* restElements(deriver: Deriver, type: Type, name: string): Asking<TupleElement[]> {
  if (!type.isTupleType()) return [{ name, layout: deriver.layoutOf(type), mode: "rest" }];
  const labels = (yield* type.getTarget.gen()).labeledElementDeclarations;
  const elements = yield* deriver.elementsOf(type);
  return elements.map((element, i) => ({
    ...element,
    name: identifierText(labels?.[i]?.resolve()?.name) ?? `${name}${i}`,
  }));
}

function* resultOf(
  checker: Checker,
  deriver: Deriver,
  returned: Type,
): Asking<Pick<Draft, "result" | "stream">> {
  const type = (yield* checker.getAwaitedType.gen(returned)) ?? returned;
  const symbol = type.isObjectType() ? yield* type.getSymbol.gen() : undefined;
  if (symbol && STREAM_TYPES.has(symbol.name) && isPlatform(symbol)) {
    const [item] = yield* checker.getTypeArguments.gen(type as TypeReference);
    return { result: deriver.layoutOf(item!), stream: true };
  }
  return {
    result: type.flags & TypeFlags.Void ? { kind: "void" } : deriver.layoutOf(type),
    stream: false,
  };
}

/** If the function is a procedure, the signature of its handler, which is where the user writes or omits the result's type. */
function* handlerOf(checker: Checker, type: Type): Asking<Signature | undefined> {
  const mark = yield* checker.getPropertyOfType.gen(type, "~pu239.handler");
  if (!mark) return undefined;
  const [optional] = yield* checker.getTypeOfSymbol.gen([mark]);
  const handler = yield* optional!.getNonNullableType.gen();
  return (yield* handler.getCallSignatures.gen()).at(-1);
}

function refusedDraft(message: string, hint: string): Draft {
  return {
    args: { kind: "tuple", elements: [], parameters: true },
    result: { kind: "void" },
    stream: false,
    untyped: [],
    inferred: false,
    passedOn: false,
    procedure: false,
    faults: [{ message, hint }],
  };
}

export function* draftSignature(checker: Checker, deriver: Deriver, type: Type): Asking<Draft> {
  const [signature, ...overloads] = yield* type.getCallSignatures.gen();
  if (!signature && type.flags & TypeFlags.Any) {
    return refusedDraft(
      "has no type that the checker can find.",
      "Check the import of the function: tsc shows the cause. A JavaScript function needs JSDoc types.",
    );
  }
  if (!signature)
    return refusedDraft(
      "is not a function.",
      "Write server(async (…) => { … }), or give the name of a function.",
    );
  if (overloads.length > 0)
    return refusedDraft(
      "has overloads.",
      "A server function has one signature. Take a union, or make one function for each.",
    );

  // A procedure's parameters are always a rest, so most functions are spared the question.
  const handler = signature.hasRestParameter ? yield* handlerOf(checker, type) : undefined;
  const returning = handler ?? signature;
  const [parameters, returned] = yield* all(signature.getParameters.gen(), returning.getReturnType.gen());
  const types = parameters.length > 0 ? yield* checker.getTypeOfSymbol.gen(parameters) : [];
  const elements: TupleElement[] = [];
  const untyped: number[] = [];
  for (const [i, parameter] of parameters.entries()) {
    const declaration = declarationOf(parameter);
    const name = declaration && identifierText(declaration.name) === undefined ? `arg${i}` : parameter.name;
    if (declaration && !declaration.type) untyped.push(elements.length);
    if (signature.hasRestParameter && i === parameters.length - 1) {
      const rest = yield* restElements(deriver, types[i]!, name);
      elements.push(...rest);
    } else if (declaration?.questionToken || declaration?.initializer) {
      elements.push({ name, layout: yield* deriver.definedLayoutOf(types[i]!), mode: "optional" });
    } else elements.push({ name, layout: deriver.layoutOf(types[i]!) });
  }
  const args: TupleLayout = { kind: "tuple", elements, parameters: true };
  const inferred = !(returning.declaration?.resolve() as { type?: Node } | undefined)?.type;
  const general = inferred ? undefined : yield* returning.getTarget.gen();
  const passedOn = general !== undefined && (yield* general.getReturnType.gen()).id !== returned.id;
  const result = yield* resultOf(checker, deriver, returned);
  return { args, ...result, untyped, inferred, passedOn, procedure: handler !== undefined, faults: [] };
}

/** Once the layouts are filled in: takes out an `Upload`, whose position it returns, lists what cannot be sent, and widens the result. */
export function completeSignature(draft: Draft): number | undefined {
  const { elements } = draft.args;
  const last = elements.at(-1);
  const isUpload = last !== undefined && !last.mode && problems.get(last.layout) === PROBLEMS.upload;
  if (isUpload) last.layout = UPLOAD_LAYOUT;

  const report = (root: Layout, subject: (path: string) => string, parameter?: number): void => {
    for (const [path, { what, hint }] of findParts(root, (layout) => problems.get(layout)).slice(0, 10)) {
      draft.faults.push({
        parameter,
        message: `${subject(path.replace(/(.{120}).+/, "$1…"))} is ${what}.`,
        hint,
      });
    }
  };
  elements.forEach((element, parameter) => {
    const name = element.name!;
    if (element.mode === "rest" && element.layout.kind !== "seq" && !problems.has(element.layout)) {
      if (element.layout.kind === "any") element.layout = { kind: "seq", item: element.layout };
      else
        draft.faults.push({
          parameter,
          message: `has the rest parameter "${name}", whose type is not one array or tuple.`,
          hint: "Take one parameter whose type is the union.",
        });
    }
    if (
      draft.untyped.includes(parameter) &&
      [...reachable([element.layout])].some((layout) => fromAny.has(layout) && !problems.has(layout)) &&
      !("name" in element.layout)
    ) {
      draft.faults.push({
        parameter,
        message: `has no type for the parameter "${name}".`,
        hint: "Its type is what validates the argument. Write one (in JavaScript, with @param), or unknown to take any plain data.",
      });
    } else report(element.layout, (path) => `cannot take its arguments: ${name}${path}`, parameter);
  });
  report(draft.result, (path) => `cannot send its result: ${draft.stream ? "item" : "result"}${path}`);
  draft.result = widenResult(draft.result, draft.args, draft.inferred);
  return isUpload ? elements.length - 1 : undefined;
}
