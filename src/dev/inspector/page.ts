/** The inspector's markup and styles. They hold nothing of the user's: the script adds that, as text. */

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>pu-239 inspector</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/__pu-239/style.css">
<script type="module" src="/__pu-239/script.js"></script>
<header><h1>pu-239 inspector</h1><span id="status" role="status">connecting</span></header>
<main>
  <nav aria-label="Functions">
    <h2>Functions</h2>
    <input id="filter" type="search" placeholder="Filter" aria-label="Filter functions">
    <pre id="problem" hidden></pre>
    <ul id="functions"></ul>
  </nav>
  <section>
    <form id="form" hidden>
      <h2>Call <span id="form-name"></span></h2>
      <code id="form-signature"></code>
      <textarea id="arguments" rows="2" spellcheck="false" aria-label="Arguments, as a JSON array"></textarea>
      <p><button>Call</button> <small>Arguments as a JSON array. The call carries this browser's cookies.</small></p>
      <pre id="answer" hidden></pre>
    </form>
    <h2>Calls <button id="clear" type="button">Clear</button></h2>
    <p id="empty">No calls yet. Use the app, or pick a function to call it from here.</p>
    <div id="calls"></div>
  </section>
</main>
</html>
`;

export const STYLES = `
:root { color-scheme: light dark; --line: light-dark(#dfe2e6, #33383f); --soft: light-dark(#f5f6f8, #1d2126);
  --dim: light-dark(#5b636e, #9aa3ae); --ok: light-dark(#14743a, #5fd38d); --bad: light-dark(#b4231f, #ff8a80);
  --mono: 12.5px/1.5 ui-monospace, "DejaVu Sans Mono", monospace; font: 14px/1.45 system-ui, sans-serif; }
* { box-sizing: border-box; }
body { margin: 0; }
header { display: flex; gap: 1rem; align-items: baseline; padding: .7rem 1.2rem; border-bottom: 1px solid var(--line); }
h1 { font-size: 1.05rem; margin: 0; }
h2 { font-size: .95rem; margin: 0 0 .6rem; }
h2 { display: flex; gap: .35rem; align-items: baseline; }
h2 button { margin-left: auto; }
main { display: grid; grid-template-columns: minmax(16rem, 25rem) minmax(0, 1fr); }
nav, section { padding: 1rem 1.2rem; }
nav { border-right: 1px solid var(--line); min-height: calc(100vh - 3rem); }
@media (max-width: 48rem) { main { display: block; } nav { min-height: 0; } }
ul { list-style: none; margin: .6rem 0 0; padding: 0; }
li button { display: grid; gap: .1rem; width: 100%; padding: .5rem; border: 0; background: none; text-align: left; }
li button:hover:enabled, summary:hover { background: var(--soft); }
button { padding: .25rem .8rem; border: 1px solid var(--line); border-radius: 5px; background: var(--soft); color: inherit; font: inherit; font-weight: 400; }
button:enabled, summary { cursor: pointer; }
input, textarea { width: 100%; padding: .4rem .5rem; border: 1px solid var(--line); border-radius: 5px; font: inherit; }
code, pre, textarea { font: var(--mono); overflow-wrap: anywhere; }
pre { margin: .2rem 0 .6rem; padding: .5rem .7rem; border-radius: 5px; background: var(--soft); white-space: pre-wrap; }
form { margin-bottom: 1.2rem; padding-bottom: .4rem; border-bottom: 1px solid var(--line); }
textarea { margin-top: .5rem; }
small, #status, #empty, .dim { color: var(--dim); }
details { border-top: 1px solid var(--line); }
details > div { padding: .2rem .5rem .8rem; }
summary { display: grid; grid-template-columns: minmax(4.2rem, auto) minmax(8rem, auto) minmax(0, 1fr) auto minmax(4.5rem, auto) minmax(8.5rem, auto); gap: .8rem; padding: .4rem .5rem; align-items: baseline; white-space: nowrap; }
summary > code { overflow: hidden; text-overflow: ellipsis; }
summary > :nth-child(n + 4) { text-align: right; font-variant-numeric: tabular-nums; }
#form button { border-color: transparent; background: light-dark(#1f5fd1, #3b74d9); color: #fff; margin-right: .5rem; }
#status::before { content: "●"; margin-right: .35rem; color: var(--bad); }
#status.live::before { color: var(--ok); }
.ok { color: var(--ok); }
.bad, #problem { color: var(--bad); }
`;
