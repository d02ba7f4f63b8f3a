// One peer's server, in a process of its own. It ends with its parent.
import { createServer } from "node:http";

const [peer, root] = process.argv.slice(2);
const server = createServer({ keepAliveTimeout: 600_000 });
await (await import(`./peers/${peer}.js`)).serve(server, root);
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
