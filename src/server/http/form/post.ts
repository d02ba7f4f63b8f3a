/** A browser's own form post: no script has run, so the answer is a redirect or a page. */
import type { Layout } from "../../../postcard/layout/layout.ts";
import { Budget } from "../../../protocol/budget/budget.ts";
import { chargeIndex } from "../../../protocol/budget/keys.ts";
import { ITEM, namePatternWeight, ownWeight } from "../../../protocol/budget/weights.ts";
import type { RpcError } from "../../../protocol/errors.ts";
import { findAddressed, knownFields } from "../../../protocol/form/address.ts";
import { readFields, type ReadOptions } from "../../../protocol/form/read.ts";
import { shapeOf } from "../../../protocol/form/shapes.ts";
import { spellingWeight } from "../../../protocol/json-leaves.ts";
import { isRedirect } from "../../../protocol/redirect.ts";
import { POSTCARD_TYPE } from "../../../protocol/wire.ts";
import { typesOf } from "../../core/endpoint.ts";
import type { RequestBody } from "../../core/request-body.ts";
import { malformed } from "../../core/request-errors.ts";
import type { WireCall } from "../../core/wire-call.ts";
import { queryOf, statusOf, type Exchange, type Reply } from "../exchange.ts";
import { isJson } from "../json.ts";
import { bodyReader } from "./body.ts";
import { failurePage, PAGE_HEADERS } from "./page.ts";
import { seeOther } from "./see-other.ts";

/** The address decides, and not the content type alone: `curl --data-binary` labels postcard as a form. */
export function isFormPost(exchange: Exchange): boolean {
  return (
    exchange.url.includes("form=") &&
    exchange.header("content-type") !== POSTCARD_TYPE &&
    !isJson(exchange) &&
    queryOf(exchange).has("form")
  );
}

function weighing(budget: Budget): Pick<ReadOptions, "weigh" | "weighKeys"> {
  return {
    weigh(layout: Layout, text) {
      // Each alternative, such as a select's option, is compared with the field.
      const choice = 4 * ITEM * shapeOf(layout).members.length;
      budget.charge(ITEM + choice + ownWeight(layout) + (text ? spellingWeight(layout, text) : 0));
    },
    weighKeys(layout, keys) {
      let room = 0;
      for (const key of keys) {
        budget.charge(namePatternWeight(layout, key.length));
        room = chargeIndex(budget, room, Number(key));
      }
    },
  };
}

export async function answerForm(call: WireCall, exchange: Exchange, body: RequestBody): Promise<Reply> {
  const query = queryOf(exchange);
  const routes = call.service.routes.filter(({ endpoint }) => endpoint.form);
  const endpoint = findAddressed(
    routes.map((route) => route.endpoint),
    query,
  );
  const route = routes.find((candidate) => candidate.endpoint === endpoint)!;
  call.select(route, 0);
  const readBody = bodyReader(exchange.header("content-type") ?? "");
  const bytes = await body.whole(route.maxBodyBytes);
  call.requestBytes = bytes.length;
  const { args, conversions } = typesOf(endpoint);
  const budget = new Budget(route.maxDecodedBytes);
  try {
    const entries = readBody(bytes, budget);
    // Names become keys of maps, and V8 hashes a very long string by its length alone, so such names would all collide.
    for (const [name] of entries) budget.charge(name.length ** 2 / 16);
    const options = {
      ...weighing(budget),
      conversions,
      known: knownFields(query),
      onIgnored: endpoint.onIgnoredField,
    };
    call.accept([readFields(args.elements[0]!.layout, entries, options)]);
  } catch (error) {
    throw malformed(`the form of ${endpoint.name}`, error);
  }
  call.report("ok", await call.run(route.use));
  return seeOther(call.service, exchange);
}

/** `error` is what the caller may see. */
export function formFailure({ service }: WireCall, exchange: Exchange, error: RpcError): Reply {
  if (isRedirect(error)) return seeOther(service, exchange, error.data.location);
  for (const [name, value] of PAGE_HEADERS) exchange.responseHeaders().set(name, value);
  const body = new TextEncoder().encode(failurePage(error));
  return { status: statusOf(error), type: "text/html; charset=utf-8", body };
}
