/** `pu-239/otel`: a span and a duration for each call, by OpenTelemetry's semantic conventions for RPC. */
import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import type { Attributes, Context as TraceContext, Histogram, MeterProvider } from "@opentelemetry/api";
import type { Span, TextMapGetter } from "@opentelemetry/api";
import type { CallEnd, Context, Middleware } from "../../server/index.ts";
import { bindStream } from "./stream.ts";

const SYSTEM = "pu-239";

/** The boundaries, in seconds, that the conventions advise. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

const HEADERS: TextMapGetter<Headers> = {
  keys: (headers) => [...headers.keys()],
  get: (headers, name) => headers.get(name) ?? undefined,
};

interface Traced {
  span: Span;
  /** What the body runs in. */
  inside: TraceContext;
  attributes: Attributes;
  /** On the clock of `performance.now()`. */
  started: number;
}

/** An active span, such as an HTTP instrumentation's, is the nearer parent, unless the caller's trace is another one. */
function parentOf(call: Context): TraceContext {
  const active = context.active();
  // To read a page's headers would keep Next.js from prerendering it, and is an error inside its caches.
  if (call.isDirect) return active;
  const remote = propagation.extract(active, call.headers, HEADERS);
  const near = trace.getSpan(active);
  const isSameTrace = near && near.spanContext().traceId === trace.getSpanContext(remote)?.traceId;
  return isSameTrace ? active : remote;
}

function begin(call: Context, agoMs = 0): Traced {
  const parent = parentOf(call);
  // A name that the caller made up is never recorded, so it cannot swell the metric.
  const attributes = { "rpc.system.name": SYSTEM, "rpc.method": call.name || "_OTHER" };
  const options = {
    kind: SpanKind.SERVER,
    attributes,
    ...(agoMs > 0 && { startTime: new Date(Date.now() - agoMs) }),
  };
  const span = trace.getTracer(SYSTEM).startSpan(call.name || SYSTEM, options, parent);
  return { span, inside: trace.setSpan(parent, span), attributes, started: performance.now() - agoMs };
}

let meter: { provider: MeterProvider; duration: Histogram } | undefined;

/** Unlike a tracer, an instrument that is made before the SDK starts never records anything. */
function durations(): Histogram {
  const provider = metrics.getMeterProvider();
  if (meter?.provider !== provider) {
    const duration = provider.getMeter(SYSTEM).createHistogram("rpc.server.call.duration", {
      description: "How long calls of server functions take.",
      unit: "s",
      advice: { explicitBucketBoundaries: BUCKETS },
    });
    meter = { provider, duration };
  }
  return meter.duration;
}

/** An error's message and stack may quote arguments or results, so only its code and its reference are recorded. */
function finish(
  { span, inside, attributes, started }: Traced,
  { outcome, reference, qualifiedName }: CallEnd,
): void {
  // As in the conventions for HTTP and gRPC, a call that the server refuses or redirects is no error of the server's.
  const isError = outcome === "internal";
  const ending = { "rpc.status_code": outcome, ...(isError && { "error.type": outcome }) };
  span.setAttributes({ ...ending, "code.function.name": qualifiedName, "pu239.error.reference": reference });
  if (isError) span.setStatus({ code: SpanStatusCode.ERROR });
  span.end();
  durations().record((performance.now() - started) / 1000, { ...attributes, ...ending }, inside);
}

/** Shared by all that `tracing()` returns, so a call that passes two of them still has one span. */
const calls = new WeakMap<Context, Traced | "ended">();

/**
 * Middleware that makes one span for each call and records `rpc.server.call.duration`, with the OpenTelemetry SDK
 * that the process has started. List it first, so that the span covers your other middleware.
 *
 * @example
 * export default { use: [tracing(), signedIn] } satisfies HandlerOptions;
 */
export function tracing(): Middleware {
  const middleware: Middleware = (call, next) => {
    if (calls.has(call)) return next();
    const traced = begin(call);
    calls.set(call, traced);
    const result = context.with(traced.inside, next);
    return call.isStream ? result.then((stream) => bindStream(stream, traced.inside)) : result;
  };
  middleware.onEnd = (end) => {
    // A call that was refused before it came here gets its span now.
    const traced = calls.get(end.context) ?? begin(end.context, end.durationMs);
    calls.set(end.context, "ended");
    if (traced !== "ended") finish(traced, end);
  };
  return middleware;
}
