"use server";
import { z } from "zod";
import { answer } from "./greet.server";

const Arguments = z.tuple([z.string(), z.number(), z.number()]);

export async function greetAction(name: string, count: number, waitMs: number) {
  return answer(...Arguments.parse([name, count, waitMs]));
}
