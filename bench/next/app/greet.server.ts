/** The body of both the action and the server function. `waitMs` stands for a query. */
export async function answer(name: string, count: number, waitMs: number) {
  if (waitMs > 0) await new Promise((resolve) => setTimeout(resolve, waitMs));
  return { text: `Hello, ${name}`, next: count + 1 };
}
