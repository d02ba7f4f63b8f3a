import { join } from "node:path";
import withPu239 from "pu-239/next";

export default withPu239({
  // Only this example needs a root: it links pu-239 from the repository, and Turbopack reads nothing outside its root.
  turbopack: { root: join(__dirname, "../..") },
  agentRules: false,
});
