/** Under a basename, React Router's paths leave it out and ours have it. The framework suite covers the rest. */
import { redirect } from "pu-239";
import { expect, test } from "vitest";
import { translateRedirects } from "../../dist/frameworks/react-router/page.js";
import { ownRedirect, redirectingPage } from "../../dist/server/core/host-redirects.js";

translateRedirects("/shop/");
const newCall = (): any => ({
  url: new URL("https://site.example/shop/cart"),
  responseHeaders: new Headers(),
});

test.each([
  ["/shop/sign-in", "/sign-in"],
  ["/shopping", "https://site.example/shopping"],
  ["/shop//host", "https://site.example/shop//host"],
])("our redirect to %s is React Router's to %s", async (ours, theirs) => {
  const rendering = redirectingPage(newCall(), async () => redirect(ours)) as Promise<never>;
  const { status, headers } = await rendering.catch((thrown: Response) => thrown);
  expect([status, headers.get("location")]).toEqual([303, theirs]);
});

test("React Router's redirect keeps its cookie, and cannot lead to a script", () => {
  const call = newCall();
  const theirs = (location: string) =>
    new Response(null, { status: 302, headers: { location, "set-cookie": "a=b" } });
  expect(ownRedirect(call, theirs("/home"))).toMatchObject({
    code: "redirect",
    data: { location: "/shop/home" },
  });
  expect(call.responseHeaders.getSetCookie()).toEqual(["a=b"]);
  expect(ownRedirect(call, theirs("javascript:alert(1)"))).toBeInstanceOf(TypeError);
});
