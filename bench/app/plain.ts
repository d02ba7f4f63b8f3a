import { server } from "pu-239";
import type { User } from "./types";

declare const benchUsers: User[];

export const greet = server(async (name: string, count: number) => ({
  text: `Hello, ${name}`,
  next: count + 1,
}));
export const users = server(async () => benchUsers);
