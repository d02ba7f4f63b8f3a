/** Replies that are ready in one turn of the event loop. */
import { AsyncLocalStorage } from "node:async_hooks";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { writeTogether } from "../../dist/server/node/together.js";

test("the first reply of each turn is written at once, and the rest follow in order, each in its own context", async () => {
  const storage = new AsyncLocalStorage<string>();
  const written: string[] = [];
  const write = (reply: string) => void written.push(`${reply} in ${storage.getStore()}`);
  for (let turn = 0; turn < 2; turn++) {
    for (const reply of ["a", "b", "c"]) storage.run(reply, writeTogether, write, reply);
    expect(written.splice(0)).toEqual(["a in a"]);
    await nextTurn();
    expect(written.splice(0)).toEqual(["b in b", "c in c"]);
  }
});
