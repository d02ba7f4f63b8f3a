import type { Plugin } from "vite";
import { PREFIX } from "../../../compiler/emit/prelude.ts";

/** Vue's plugin exports this from a component in which only the template has changed. */
const TEMPLATE_ONLY = "export const _rerender_only = ";

/** All that a stub is given before its name, which is its id. */
const STUB_ID = new RegExp(`${PREFIX.replace("$", "\\$")}\\w*Stub\\([^"]+`, "g");

/**
 * When only the template has changed, Vue's plugin tells the page to keep the component's script. It compares with the
 * text that it last compiled, which a page may never have fetched. After an edit to a type and then one to the template,
 * that page would keep its old stubs. So the page keeps its script only if the ids of its stubs are the same too.
 */
export const vueUpdates: Plugin = {
  name: "pu-239:vue-updates",
  apply: "serve",
  enforce: "post",
  transform: {
    filter: { id: /\.vue$/, code: "__VUE_HMR_RUNTIME__" },
    handler(code) {
      const ids = JSON.stringify(code.match(STUB_ID)?.join(";").replace(/\s/g, "") ?? "");
      const held = "import.meta.hot.data.pu239Ids";
      const checked = code.replace(TEMPLATE_ONLY, `${TEMPLATE_ONLY}${held} === ${ids} && `);
      // `map: null` keeps the earlier source map, which holds since no mapped code has moved.
      return { code: `${checked}\n${held} = ${ids};`, map: null };
    },
  },
};
