import type { Values } from "../core/context.ts";
import { bodyCut, DISCARD_MS, isChunked, type Chunks, type Exchange, type Reply } from "../http/exchange.ts";
import { headersSent } from "../http/respond.ts";
import { addressOf, type HostOptions } from "./host.ts";

/** A standard `Request`, and the making of its `Response`. */
export class FetchExchange implements Exchange {
  readonly method: string;
  readonly url: string;
  readonly bodyUsed: boolean;
  readonly values: Partial<Values> | undefined;
  madeHeaders: Headers | undefined;
  readonly #request: Request;
  readonly #host: HostOptions | undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #controller: AbortController | undefined;
  /** Deno aborts a request's signal after every response, which is not the caller leaving. */
  #answered = false;
  /** Whether some of the request's body may be unread. */
  #mayHaveMore: boolean;

  constructor(request: Request, host: HostOptions | undefined) {
    this.#request = request;
    this.method = request.method;
    this.url = request.url;
    this.bodyUsed = request.bodyUsed;
    this.#mayHaveMore = !this.bodyUsed;
    this.values = host?.values;
    this.#host = host;
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === "host" ? new URL(this.url).host : undefined);
  }

  headers(): Headers {
    return this.#request.headers;
  }

  location(): string {
    return this.url;
  }

  address(): string | undefined {
    return addressOf(this.#request, this.#host);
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
      const chunk = (await (this.#reader ??= this.#request.body?.getReader())?.read())?.value;
      if (!chunk) this.#mayHaveMore = false;
      return chunk;
    } catch (cause) {
      this.#leave();
      throw bodyCut({ cause });
    }
  }

  /**
   * A host closes a connection that is not to be kept as soon as it has answered. If nginx is still sending then, as
   * under a bare `proxy_pass`, it reports a 502 in place of the answer. So the answer waits for the body's end.
   */
  async #discardUnread(): Promise<void> {
    let isLate = false;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const discard = async (): Promise<void> => {
      for (let more = true; more && !isLate;) more = (await this.read()) !== undefined;
    };
    // A body that is cut leaves nothing to wait for.
    await Promise.race([
      discard().catch(() => {}),
      new Promise((resolve) => (timer = setTimeout(resolve, DISCARD_MS))),
    ]);
    isLate = true;
    clearTimeout(timer);
  }

  async response({ status, type, body }: Reply): Promise<Response> {
    const isFrames = isChunked(body);
    if (!isFrames && this.#mayHaveMore && this.header("connection")?.toLowerCase() === "close")
      await this.#discardUnread();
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
  async #streamOf(outbox: Chunks): Promise<ReadableStream<Uint8Array>> {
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
