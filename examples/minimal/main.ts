import { platform } from "node:os";
import { server } from "pu-239";

// Only `greet` uses this variable and `node:os`, so both exist only on the server.
let visitors = 0;

const greet = server(async (name: string) => ({
  text: `Hello ${name}, from Node on ${platform()}. You are visitor ${++visitors}.`,
  at: new Date(),
}));

const output = document.querySelector("output")!;

document.querySelector("form")!.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const { text, at } = await greet(document.querySelector("input")!.value);
    output.value = `${text} It is ${at.toLocaleTimeString()}.`;
  } catch (error) {
    output.value = String(error);
  }
});
