import type { u32 } from "pu-239";

export interface User {
  id: u32;
  name: string;
  email: string;
  active: boolean;
  score: number;
  createdAt: number;
  role: "admin" | "editor" | "viewer";
  tags: string[];
  address: { street: string; city: string; zip: string };
}

export type Expression =
  | { type: "Literal"; value: number }
  | { type: "Name"; value: string }
  | { type: "Binary"; value: { operator: string; left: Expression; right: Expression } }
  | { type: "Call"; value: { callee: string; args: Expression[] } };
