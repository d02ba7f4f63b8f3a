import { on } from "node:events";
import { server, type u32 } from "pu-239";
import { context } from "pu-239/server";
import { changes, orders } from "../server/orders.server";

const watchOrders = server(async function* () {
  const events = on(changes, "change", { signal: context().signal });
  yield orders;
  for await (const _ of events) yield orders;
});

const finishOrder = server(async (number: u32) => {
  orders.delete(number);
  changes.emit("change");
});

const output = document.querySelector("output")!;

function showError(error: unknown) {
  output.value = `${String(error)}. Reload to try again.`;
}

function row(number: number, text: string) {
  const done = document.createElement("button");
  done.textContent = "Done";
  done.onclick = () => finishOrder(number).catch(showError);
  const item = document.createElement("li");
  item.append(`${number}. ${text} `, done);
  return item;
}

try {
  for await (const waiting of watchOrders()) {
    const rows = Array.from(waiting, ([number, { name, drink }]) => row(number, `${drink} for ${name}`));
    document.querySelector("ul")!.replaceChildren(...rows);
    output.value = `${waiting.size} waiting`;
  }
} catch (error) {
  showError(error);
}
