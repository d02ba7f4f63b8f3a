import { server } from "pu-239";
import { changes, orders, type Drink } from "../server/orders.server";

let lastNumber = 0;

// A drink that is not on the menu cannot be decoded, so this never sees one.
const placeOrder = server(async (name: string, drink: Drink) => {
  orders.set(++lastNumber, { name, drink });
  changes.emit("change");
  return lastNumber;
});

const output = document.querySelector("output")!;

document.querySelector("form")!.addEventListener("submit", async (event) => {
  event.preventDefault();
  const name = document.querySelector("input")!.value;
  const drink = (event.submitter as HTMLButtonElement).value as Drink;
  output.value = await placeOrder(name, drink).then((number) => `Your number is ${number}.`, String);
});
