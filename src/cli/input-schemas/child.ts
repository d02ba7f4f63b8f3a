/** Runs in a process of its own, since an app's modules may open connections or start timers as they load. */
import { pathToFileURL } from "node:url";
import { contentsOf, type Api } from "../../server/core/api.ts";
import { inputSchemaOf } from "../../server/core/procedure.ts";

/** For each procedure's id, its input's JSON Schema, or why there is none. */
export type InputSchemas = [id: string, schema: Record<string, unknown> | string][];

export type Report = { schemas: InputSchemas } | { failure: string };

/** The part of Standard JSON Schema that is used. */
interface Converter {
  vendor?: string;
  jsonSchema?: { input(options: { target: string; libraryOptions: unknown }): Record<string, unknown> };
}

/** Each library's way to pass over what JSON Schema cannot say, such as a `Date`. The type describes those parts. */
const LENIENT: Partial<Record<string, unknown>> = {
  zod: { unrepresentable: "any" },
  valibot: { errorMode: "ignore" },
  arktype: { fallback: ({ base }: { base: unknown }) => base },
};

function convert({ vendor = "", jsonSchema }: Converter): InputSchemas[number][1] {
  if (!jsonSchema) return "offers no JSON Schema";
  try {
    const json = jsonSchema.input({ target: "draft-2020-12", libraryOptions: LENIENT[vendor] });
    // A library may leave a bigint in a default or a limit.
    const text = JSON.stringify(json, (_, value: unknown) =>
      typeof value === "bigint" ? String(value) : value,
    );
    return JSON.parse(text) as Record<string, unknown>;
  } catch (error) {
    return `cannot give its JSON Schema: ${(error as Error).message}`;
  }
}

async function read(apiFile: string): Promise<Report> {
  try {
    // Loading only notes each `server.setup`. Nothing here asks for it to run.
    const { default: api } = (await import(pathToFileURL(apiFile).href)) as { default: Api };
    const schemas = contentsOf(api).endpoints.flatMap((endpoint): InputSchemas => {
      const schema = inputSchemaOf(endpoint);
      return schema ? [[String(endpoint.id), convert(schema["~standard"] as Converter)]] : [];
    });
    return { schemas };
  } catch (error) {
    const lines = String((error as Error | undefined)?.stack ?? error).split("\n");
    return {
      failure: lines
        .filter((line) => !/^\s+at .*(node:internal|[/\\]input-schemas[/\\])/.test(line))
        .join("\n"),
    };
  }
}

// If the command is killed, this process must not live on in the app's timers.
process.on("disconnect", () => process.exit());
process.send!(await read(process.argv[2]!));
