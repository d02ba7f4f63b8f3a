/** Cookies that a browser drops: the name, the options, part of our error, and what follows `name=` in the header. */
export const IGNORED_COOKIES: [name: string, options: object, why: string, rest: string][] = [
  ["__Host-b", { path: "/x" }, 'a path other than "/"', "1; Secure; Path=/x"],
  ["__host-b", { domain: "localhost" }, "has a domain", "1; Secure; Path=/; Domain=localhost"],
  ["__SECURE-b", { secure: false }, "starts with __SECURE- unless it is secure", "1"],
  ["__Http-b", { httpOnly: false }, "scripts can read", "1; Secure"],
  ["__Host-Http-b", { httpOnly: false }, "scripts can read", "1; Secure; Path=/"],
  ["a", { sameSite: "none", secure: false }, 'sameSite: "none" unless it is secure', "1; SameSite=None"],
  ["a", { partitioned: true, secure: false }, "partitioned: true unless it is secure", "1; Partitioned"],
  ["a", { value: "x".repeat(4096) }, "come to 4097 bytes", "x".repeat(4096)],
  ["a", { domain: "localhost:80" }, "with no port", "1; Domain=localhost:80"],
];
