import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

const ajv = new Ajv2020({
  strict: false,
  ownProperties: true,
  logger: false,
  validateSchema: false,
  code: { optimize: false },
});
addFormats(ajv);

/** Ajv's verdict on a schema of an OpenAPI document, which may refer to `schemas`, the document's components. */
export function validatorFor(schema: object, schemas: object): (json: unknown) => boolean {
  return ajv.compile({ allOf: [schema], components: { schemas } });
}
