import { server, type u32 } from "pu-239";
import type { User } from "./types";

interface Account {
  id: number;
  name: string;
  email: string;
  active: boolean;
}

interface Order {
  id: number;
  customer: string;
  email: string;
  city: string;
  status: "pending" | "paid" | "shipped" | "refunded";
  items: number;
  total: number;
  note: string | null;
  placedAt: Date;
}

interface Payment<Amount> {
  id: string;
  orderId: number;
  amount: Amount;
}

declare const benchRows: Record<string, never[]>;

export const accounts = server(async (): Promise<Account[]> => benchRows.accounts!);
export const orders = server(async (): Promise<Order[]> => benchRows.orders!);
export const users = server(async (): Promise<User[]> => benchRows.users!);
export const payments = server(async (): Promise<Payment<number>[]> => benchRows.payments!);
export const paymentsInCents = server(async (): Promise<Payment<u32>[]> => benchRows.paymentsInCents!);
