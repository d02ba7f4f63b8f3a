/** The answers that every operation may give in place of its result. */
import { STATUS_BY_CODE } from "../../protocol/errors.ts";
import { Component } from "./components.ts";
import { exactly, objectOf, type JsonSchema } from "./json-schema.ts";

export function jsonContent(schema: JsonSchema): JsonSchema {
  return { "application/json": { schema } };
}

/** The body of every failure. */
export function errorComponent(): Component {
  const component = new Component("RpcError", "output", "Failures");
  const data =
    "Any JSON that the function gave its error. An `invalid_argument` about a value has `issues`, each with a `message` and a `path`. An `internal` error has the `reference` under which the server logged it. A `redirect` has its `location`.";
  component.schema = objectOf(
    [
      ["code", exactly(Object.keys(STATUS_BY_CODE))],
      ["message", { type: "string" }],
      ["data", { description: data }],
    ],
    ["code", "message"],
  );
  return component;
}

/** `components.responses`. */
export function failureResponses(error: Component): JsonSchema {
  const statuses = Object.entries(STATUS_BY_CODE).map(([code, status]) => `\`${code}\` ${status}`);
  const content = jsonContent({ $ref: error });
  return {
    InvalidArgument: {
      description: "The body does not fit the parameters, or the function refused it.",
      content,
    },
    Failure: {
      description: `The call has no result. The status follows the code: ${statuses.join(", ")}.`,
      content,
    },
  };
}

/** An operation's references to them. */
export const FAILURES: JsonSchema = {
  400: { $ref: "#/components/responses/InvalidArgument" },
  default: { $ref: "#/components/responses/Failure" },
};
