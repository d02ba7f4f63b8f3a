"use client";
import { server } from "pu-239";
import { batch, configure, http, type Transport } from "pu-239/client";
import { useEffect } from "react";
import { greetAction } from "./actions";
import { answer } from "./greet.server";

const greet = server((name: string, count: number, waitMs: number) => answer(name, count, waitMs));

function through(transport: Transport) {
  return (name: string, count: number, waitMs: number) => (
    configure({ transport }),
    greet(name, count, waitMs)
  );
}

export default function Page() {
  useEffect(() => {
    const clients = {
      "pu-239": through(http()),
      "pu-239 with batch()": through(batch()),
      "Server actions": greetAction,
    };
    Object.assign(globalThis, { clients });
  }, []);
  return <h1>Benchmark</h1>;
}
