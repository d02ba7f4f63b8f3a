/** The part of Astro's context that tells who is asking. */
export interface Visit {
  request: Request;
  clientAddress: string;
}

/** The connection's address. With `allowedDomains`, Astro takes the leftmost forwarded one, which a caller can make up. */
export function addressOf(astro: Visit): string | undefined {
  const claimed = astro.request.headers.get("x-forwarded-for")?.split(",")[0]!.trim();
  try {
    return astro.clientAddress === claimed ? undefined : astro.clientAddress;
  } catch {
    // The adapter does not tell it.
    return undefined;
  }
}
