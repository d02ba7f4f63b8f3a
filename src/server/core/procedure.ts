/** Builds a server function's body out of guards, a schema and a handler. */
import { describe } from "../../postcard/wire/misfit.ts";
import type { Endpoint } from "./endpoint.ts";
import { CYCLE_HINT } from "./options.ts";
import { validate, type StandardSchema } from "./validate.ts";

/** A schema that does not state its types takes and gives `unknown`. */
type TypeOf<Schema, Side extends "input" | "output"> = Schema extends {
  readonly "~standard": { readonly types?: Record<Side, infer Type> | undefined };
}
  ? Type
  : unknown;

/** The argument may be left out where the schema takes `undefined`, as one with a default does. */
type ParametersFor<Input> = undefined extends Input ? [input?: Input] : [input: Input];

/** Any object but a promise, or else `Promise<User | null>` would pass for one. */
type Values = object & { then?: never };

type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};

/** `{ ...known, ...added }`. Each member of a union keeps its own values, so that a handler can narrow them. */
type Spread<Known, Added> = Known extends unknown
  ? Added extends object
    ? Flat<Omit<Known, keyof Added> & Added>
    : never
  : never;

/** What is known after a step. If the step only sometimes returns values, they are optional. */
type After<Known, Added> = [Added] extends [void]
  ? Known
  : [Added] extends [object]
    ? Spread<Known, Added>
    : Spread<Known, MaybeAdded<Known, Exclude<Added, void>>>;

type MaybeAdded<Known, Added> = Partial<Omit<Added, keyof Known>> & {
  [Key in keyof Added & keyof Known]: Added[Key] | Known[Key];
};

/** What `handler` gives: a function to pass to `server`. */
export interface ProcedureBody<Args extends unknown[], Handler extends (values: never) => unknown> {
  (...args: Args): Promise<Awaited<ReturnType<Handler>>>;
  /** Shows the compiler whether the handler's result type is written or inferred. It has no value. */
  readonly "~pu239.handler"?: Handler;
}

/** Steps that several server functions share. `Known` holds the values that they add, and `Args` is what a caller passes. */
export interface Procedure<Known = {}, Args extends unknown[] = []> {
  /**
   * Adds a step, which runs after those before it. It throws to refuse the call. The properties of the object that
   * it returns are given to later steps and to the handler.
   *
   * @example
   * const admin = authed.use(({ user }) => {
   *   if (!user.isAdmin) throw new RpcError("forbidden", "Admins only");
   * });
   */
  use<Added extends Values | void>(
    step: (values: Known) => Added | Promise<Added>,
  ): Procedure<After<Known, Added>, Args>;
  /**
   * Gives the function one parameter, which a Standard Schema checks at this point among the steps. The caller passes
   * the schema's input type. Later steps and the handler get its output as `input`.
   */
  input<Schema extends StandardSchema<unknown>>(
    this: Procedure<Known, []>,
    schema: Schema,
  ): Procedure<Spread<Known, { input: TypeOf<Schema, "output"> }>, ParametersFor<TypeOf<Schema, "input">>>;
  /** Ends the chain. An `async function*` makes the function a stream. */
  handler<Handler extends (values: Known) => unknown>(handler: Handler): ProcedureBody<Args, Handler>;
}

/** The user's steps are given only the values. The one that validates needs the argument too. */
type Step = (values: object, argument: unknown) => unknown;

const INPUT_SCHEMA: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.input-schema.v1");

function got(given: unknown): string {
  return given === undefined ? `got undefined. ${CYCLE_HINT}` : `got ${describe(given)}`;
}

function checkFunction(method: string, given: unknown): asserts given is (values: object) => unknown {
  if (typeof given !== "function")
    throw new TypeError(`a procedure's ${method}() takes a function, ${got(given)}`);
  if (given.length > 1) {
    throw new TypeError(
      `a procedure's ${method}() takes a function of one parameter, such as ({ input, user }) => …. ` +
        "Middleware, which calls next(), goes in the options: server(body, { use: middleware }).",
    );
  }
}

async function runSteps(steps: readonly Step[], argument: unknown): Promise<object> {
  let values = {};
  for (const step of steps) {
    const added = await step(values, argument);
    // A step that returns `false` or `null` may mean to refuse the call, which must then not go ahead.
    if (added !== undefined && describe(added) !== "Object") {
      throw new TypeError(
        `a procedure's step returned ${describe(added)}. Return an object of values or nothing, and throw to refuse the call.`,
      );
    }
    values = { ...values, ...(added as object | undefined) };
  }
  return values;
}

function procedureOf(steps: readonly Step[], schema?: StandardSchema<unknown>): Procedure {
  return {
    use(step: unknown) {
      checkFunction("use", step);
      return procedureOf([...steps, (values) => step(values)], schema);
    },
    input(given: StandardSchema<unknown> | undefined) {
      if (schema) throw new TypeError("a procedure has one input(). Combine the two schemas into one.");
      if (typeof given?.["~standard"]?.validate !== "function") {
        throw new TypeError(
          `a procedure's input() takes a Standard Schema, such as one of Zod, Valibot or ArkType, ${got(given)}`,
        );
      }
      const check: Step = async (_, argument) => ({ input: await validate(given, argument) });
      return procedureOf([...steps, check], given);
    },
    handler(handler: unknown) {
      checkFunction("handler", handler);
      const body = async (argument: unknown): Promise<unknown> => handler(await runSteps(steps, argument));
      return Object.assign(body, { [INPUT_SCHEMA]: schema });
    },
  } as never;
}

/**
 * The start of a chain of guards and a schema, which ends in the body of a server function. Each call gives a new
 * procedure, so one can be the start of many.
 *
 * @example
 * const authed = procedure.use(async () => ({ user: await requireUser() }));
 * const addNote = server(authed.input(NewNote).handler(async ({ input, user }) => save(user.id, input)));
 */
export const procedure: Procedure = /* @__PURE__ */ procedureOf([]);

/** The schema that was given to `input`, if the function is a procedure that has one. It describes the only parameter. */
export function inputSchemaOf({ body }: Endpoint): StandardSchema<unknown> | undefined {
  return (body as { [INPUT_SCHEMA]?: StandardSchema<unknown> })[INPUT_SCHEMA];
}
