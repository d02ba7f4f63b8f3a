import type { Values } from "../core/context.ts";
import { bodyCut, type Exchange, type Reply } from "../http/exchange.ts";
import { headersSent } from "../http/respond.ts";
import { Outbox } from "../core/outbox.ts";

/** A standard `Request`, and the making of its `Response`. */
export class FetchExchange implements Exchange {
  readonly method: string;
  readonly url: string;
  readonly bodyUsed: boolean;
  readonly values: Partial<Values> | undefined;
  madeHeaders: Headers | undefined;
  readonly #request: Request;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #controller: AbortController | undefined;
  /** Deno aborts a request's signal after every response, which is not the caller leaving. */
  #answered = false;

  constructor(request: Request, values: Partial<Values> | undefined) {
    this.#request = request;
    this.method = request.method;
    this.url = request.url;
    this.bodyUsed = request.bodyUsed;
    this.values = values;
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === "host" ? new URL(this.url).host : undefined);
  }

  headers(): Headers {
    return this.#request.headers;
  }

  signal(): AbortSignal {
    if (!this.#controller) {
      const { signal } = this.#request;
      this.#controller = new AbortController();
      if (signal.aborted) this.#leave();
      signal.addEventListener("abort", () => this.#leave());
    }
    return this.#controller.signal;
  }

  gone(): boolean {
    return this.signal().aborted;
  }

  #leave(): void {
    if (!this.#answered) (this.#controller ??= new AbortController()).abort();
  }

  responseHeaders(): Headers {
    return (this.madeHeaders ??= new Headers());
  }

  async read(): Promise<Uint8Array | undefined> {
    try {
      return (await (this.#reader ??= this.#request.body?.getReader())?.read())?.value;
    } catch (cause) {
      this.#leave();
      throw bodyCut({ cause });
    }
  }

  async response({ status, type, body }: Reply): Promise<Response> {
    const isFrames = body instanceof Outbox;
    const content = isFrames ? await this.#streamOf(body) : body;
    const headers = new Headers(this.madeHeaders);
    if (type) headers.set("content-type", type);
    if (isFrames) headersSent(this);
    else this.#answered = true;
    if (this.method === "HEAD" && content instanceof Uint8Array) {
      headers.set("content-length", String(content.length));
      return new Response(null, { status, headers });
    }
    return new Response(content ?? null, { status, headers });
  }

  /** The first chunk is awaited before the headers go, so that a stream can set them until its first item. */
  async #streamOf(outbox: Outbox): Promise<ReadableStream<Uint8Array>> {
    let first = await outbox.take();
    const source: UnderlyingDefaultSource<Uint8Array> = {
      pull: async (controller) => {
        const chunk = first ?? (await outbox.take());
        first = undefined;
        if (outbox.drained) this.#answered = true;
        if (chunk) controller.enqueue(chunk);
        // A caller knows a cut from the lack of a last frame. An error here would only fill the host's log.
        if (outbox.drained) controller.close();
      },
      cancel: () => this.#leave(),
    };
    return new ReadableStream(source, { highWaterMark: 0 });
  }
}
