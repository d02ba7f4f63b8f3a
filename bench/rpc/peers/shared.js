// Every server offers the same two functions, and validates their arguments.
import { z } from "zod";
import { makeUsers } from "../../codec/data.js";

export const USERS = makeUsers(1000);
export const greetInput = z.object({ name: z.string(), count: z.number() });
export const greet = ({ name, count }) => ({ text: `Hello, ${name}`, next: count + 1 });
