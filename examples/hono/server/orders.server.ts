import { EventEmitter } from "node:events";
import type { u32 } from "pu-239";

export type Drink = "espresso" | "latte" | "tea";

/** One copy serves both clients' functions and the server's own routes. */
export const orders = new Map<u32, { name: string; drink: Drink }>();

export const changes = new EventEmitter().setMaxListeners(0);
