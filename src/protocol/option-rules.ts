/** What the options of a handler and of `server()` may hold. The build checks what it can see, and the server all of it. */

export type Rule = [expected: string, test: (value: unknown) => boolean];

const isCount = (value: unknown): boolean =>
  value === Infinity || (Number.isInteger(value) && (value as number) >= 0);
const COUNT: Rule = ["a whole number, 0 or more", isCount];
const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const HOOK: Rule = ["a function", (value) => typeof value === "function"];
const USE: Rule = ["a middleware function or an array of them", (value) => [value].flat().every(HOOK[1])];
const LIMIT_RULES = { maxBodyBytes: COUNT, maxDecodedBytes: COUNT, maxDepth: COUNT, maxEmptyElements: COUNT };

const isOrigin = (value: unknown): boolean =>
  typeof value === "string" && /^[a-z][a-z\d+.-]*:\/\/[^/*\sA-Z]+$/.test(value);

export const HANDLER_RULES = {
  ...LIMIT_RULES,
  use: USE,
  origins: [
    'an array of origins such as "https://app.example.com", with no path or wildcard',
    (value) => Array.isArray(value) && value.every(isOrigin),
  ],
  trustProxy: [
    "true, false, or the number of proxies",
    (value) => FLAG[1](value) || (value !== Infinity && isCount(value)),
  ],
  json: FLAG,
  compress: FLAG,
  maxCalls: COUNT,
  heartbeatMs: [
    "a whole number from 1 to 2^30",
    (value) => isCount(value) && (value as number) >= 1 && (value as number) <= 2 ** 30,
  ],
  exposeErrors: FLAG,
  onError: HOOK,
  onCall: HOOK,
} satisfies Record<string, Rule>;

function isCache(value: unknown): boolean {
  const {
    maxAge,
    staleWhileRevalidate = 0,
    public: shared = false,
    ...rest
  } = Object(value) as Record<string, unknown>;
  const isSeconds = (time: unknown): boolean => Number.isInteger(time) && (time as number) >= 0;
  return (
    isSeconds(maxAge) && isSeconds(staleWhileRevalidate) && FLAG[1](shared) && Object.keys(rest).length === 0
  );
}

export const SERVER_RULES = {
  ...LIMIT_RULES,
  id: ["a string or a bigint", (value) => typeof value === "string" || typeof value === "bigint"],
  use: USE,
  meta: ["an object", (value) => typeof value === "object" && value !== null],
  cache: ["{ maxAge, public?, staleWhileRevalidate? }, in whole seconds", isCache],
  batch: FLAG,
  form: FLAG,
} satisfies Record<string, Rule>;
