import { on } from "node:events";
import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { and, desc, eq, gt, lt } from "drizzle-orm";
import { server } from "pu-239";
import { subscribe } from "pu-239/client";
import { infiniteQueryOptions, queryOptions } from "pu-239/query";
import { context } from "pu-239/server";
import { useEffect, useState } from "react";
import { z } from "zod";
import { authed, requireUser } from "./auth.server";
import { Composer } from "./Composer";
import { db, news } from "./db.server";
import { MessageList } from "./MessageList";
import { findChannel } from "./messages.server";
import { messages, type Message } from "./schema.server";
import { listChannels } from "./Sidebar";

const PAGE_SIZE = 30;

/** The messages just before a position, or else the newest. They come oldest first. */
const listMessages = server(
  authed
    .input(z.object({ channel: z.string(), before: z.int32().optional() }))
    .handler(async ({ input: { channel, before } }) => {
      const { length } = await findChannel(channel);
      const page = await db.query.messages.findMany({
        where: and(eq(messages.channel, channel), lt(messages.position, before ?? length + 1)),
        orderBy: desc(messages.position),
        limit: PAGE_SIZE,
      });
      return page.reverse();
    }),
);

/** Every message after a position, for ever. They are read from the database, so any replica can go on from any position. */
const watchMessages = server(
  authed.input(z.object({ channel: z.string(), after: z.int32() })).handler(async function* ({
    input: { channel, after },
  }) {
    // Listening starts before the first query, so that nothing can fall between the two.
    const notices = on(news, `#${channel}`, { signal: context().signal });
    try {
      for (;;) {
        const batch = await db.query.messages.findMany({
          where: and(eq(messages.channel, channel), gt(messages.position, after)),
          orderBy: messages.position,
          limit: PAGE_SIZE,
        });
        after = batch.at(-1)?.position ?? after;
        if (batch.length > 0) yield batch;
        if (batch.length < PAGE_SIZE) await notices.next();
        // The user may have signed out since the stream began.
        await requireUser();
      }
    } finally {
      await notices.return?.();
    }
  }),
);

export function Channel({ name }: { name: string }) {
  const topic = useQuery(queryOptions(listChannels)).data?.find((one) => one.name === name)?.topic;
  const history = useInfiniteQuery({
    ...infiniteQueryOptions(listMessages, {
      args: (before?: number) => [{ channel: name, before }],
      initialPageParam: undefined,
      getNextPageParam: ([oldest]) => (oldest && oldest.position > 1 ? oldest.position : undefined),
    }),
    // Stored messages never change, and the stream brings all that are newer.
    staleTime: Infinity,
  });
  const [fresh, setFresh] = useState<Message[]>([]);
  const [status, setStatus] = useState("Connecting");

  const newest = history.data && (history.data.pages[0]!.at(-1)?.position ?? 0);
  useEffect(() => {
    if (newest === undefined) return undefined;
    let after = newest;
    setFresh([]);
    // `subscribe` calls this again after a deploy or a lost network, and it asks for what came since.
    return subscribe(() => watchMessages({ channel: name, after }), {
      onData(batch) {
        after = batch.at(-1)!.position;
        setFresh((earlier) => [...earlier, ...batch]);
      },
      onOpen: () => setStatus("Live"),
      onError: (error, { willRetry }) => setStatus(willRetry ? "Reconnecting" : error.message),
    });
  }, [name, newest]);

  return (
    <main className="channel">
      <header>
        <h1># {name}</h1>
        <p>{topic}</p>
        {history.data && (
          <span role="status" className={status === "Live" ? "status live" : "status"}>
            {status}
          </span>
        )}
      </header>
      {/* This column is reversed, so what comes last here is at the top. */}
      <div className="scroll">
        <MessageList messages={[...(history.data?.pages.toReversed().flat() ?? []), ...fresh]} />
        {history.hasNextPage && (
          <button
            className="plain start"
            disabled={history.isFetching}
            onClick={() => history.fetchNextPage()}
          >
            Show earlier messages
          </button>
        )}
        {history.data && !history.hasNextPage && <p className="start">This is the start of #{name}.</p>}
        {history.error && (
          <p className="start" role="alert">
            {history.error.message}
          </p>
        )}
      </div>
      {history.data && <Composer channel={name} />}
    </main>
  );
}
