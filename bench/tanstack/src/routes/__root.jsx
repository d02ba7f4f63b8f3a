import { createRootRoute, Scripts } from "@tanstack/react-router";
import { createServerFn } from "@tanstack/react-start";
import { z } from "zod";

const greet = createServerFn({ method: "POST" })
  .validator(z.object({ name: z.string(), count: z.number() }))
  .handler(({ data }) => ({ text: `Hello, ${data.name}`, next: data.count + 1 }));

globalThis.greet = (name, count) => greet({ data: { name, count } });

export const Route = createRootRoute({
  component: () => (
    <html lang="en">
      <body>
        <Scripts />
      </body>
    </html>
  ),
});
