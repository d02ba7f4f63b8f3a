/** Runs in the inspector's page. All that it shows goes in as text nodes, never as markup. */
import type { CallRecord, ListedFunction, Listing } from "./messages.ts";

const MAX_ROWS = 200;

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const argumentsBox = byId<HTMLTextAreaElement>("arguments");
const filter = byId<HTMLInputElement>("filter");
const calls = byId("calls");

let listing: Listing = { endpoint: "", functions: [] };
let chosen: ListedFunction | undefined;

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function showText(id: string, text: string | undefined): void {
  Object.assign(byId(id), { textContent: text ?? "", hidden: text === undefined });
}

function choose(fn: ListedFunction, json: string): void {
  chosen = fn;
  byId("form").hidden = false;
  showText("form-name", fn.name);
  showText("form-signature", fn.signature);
  showText("answer", undefined);
  argumentsBox.value = json;
  argumentsBox.focus();
}

function showFunctions(): void {
  // The form follows an edit to its function's signature.
  const current = listing.functions.find(({ qualifiedName }) => qualifiedName === chosen?.qualifiedName);
  if (current) showText("form-signature", current.signature);
  const wanted = listing.functions.filter(({ qualifiedName }) =>
    qualifiedName.toLowerCase().includes(filter.value.toLowerCase()),
  );
  const items = wanted.map((fn) => {
    const button = element(
      "button",
      "",
      element("b", "", fn.name),
      element("code", "", fn.signature),
      element("small", "", fn.place),
    );
    Object.assign(button, {
      disabled: !fn.callable,
      title: fn.callable ? "" : "Streams and uploads cannot be called from here",
    });
    button.addEventListener("click", () => choose(fn, "[]"));
    return element("li", "", button);
  });
  byId("functions").replaceChildren(...items);
  showText("problem", listing.error);
}

async function loadFunctions(): Promise<void> {
  const next = (await (await fetch("/__pu-239/functions")).json()) as Listing;
  if (JSON.stringify(next) === JSON.stringify(listing)) return;
  listing = next;
  showFunctions();
}

function showCall(call: CallRecord): void {
  const failed = call.outcome !== "ok" && call.outcome !== "redirect";
  const summary = element(
    "summary",
    "",
    element("span", "dim", new Date(call.at).toLocaleTimeString()),
    element("b", "", call.name ?? "(unknown)"),
    element("code", "dim", call.args.replace(/\s+/g, " ").slice(0, 200)),
    element("span", failed ? "bad" : "ok", call.outcome),
    element("span", "", `${call.durationMs.toFixed(1)} ms`),
    element("span", "dim", `${call.requestBytes} B in, ${call.responseBytes} B out`),
  );
  const labelled = (label: string, text: string): Node[] => [
    element("small", "", label),
    element("pre", "", text),
  ];
  const body = element(
    "div",
    "",
    ...labelled("Arguments", call.args),
    ...labelled(failed ? "Error" : "Result", call.answer),
  );
  const { replay } = call;
  if (replay !== undefined) {
    body.appendChild(element("button", "", "Call again")).addEventListener("click", () => {
      const fn = listing.functions.find(({ qualifiedName }) => qualifiedName === call.qualifiedName);
      if (fn) choose(fn, replay);
    });
  }
  calls.prepend(element("details", "", summary, body));
  calls.children[MAX_ROWS]?.remove();
  byId("empty").hidden = true;
}

function clearCalls(): void {
  calls.replaceChildren();
  byId("empty").hidden = false;
}

async function submit(fn: ListedFunction): Promise<string> {
  const url = `${listing.endpoint}?fn=${encodeURIComponent(fn.qualifiedName)}`;
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: argumentsBox.value,
  });
  return `${response.status} ${JSON.stringify(await response.json(), null, 2)}`;
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  void submit(chosen!)
    .catch(String)
    .then((text) => showText("answer", text));
});
argumentsBox.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) byId<HTMLFormElement>("form").requestSubmit();
});
byId("clear").addEventListener("click", clearCalls);
filter.addEventListener("input", showFunctions);

function showStatus(status: "live" | "reconnecting"): void {
  Object.assign(byId("status"), { textContent: status, className: status });
}

const refresh = (): void => void loadFunctions().catch(() => showStatus("reconnecting"));

const events = new EventSource("/__pu-239/calls");
events.addEventListener("open", () => {
  showStatus("live");
  clearCalls();
  refresh();
});
events.addEventListener("error", () => showStatus("reconnecting"));
events.addEventListener("message", ({ data }) => showCall(JSON.parse(data as string) as CallRecord));
events.addEventListener("changed", refresh);
