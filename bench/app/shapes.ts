// One echo function for each workload of codec/shapes.js.
import { server, type i32, type u32 } from "pu-239";

type Optional<Names extends string, Value> = { [Name in Names]?: Value };

type Profile = { id: u32 } & Optional<
  "nickname" | "phone" | "website" | "company" | "city" | "country" | "locale" | "timezone",
  string
> &
  Optional<"age" | "teamId" | "managerId" | "logins", u32> &
  Optional<"rating" | "latitude" | "longitude", number> &
  Optional<"verified" | "muted" | "beta", boolean>;

export const signIn = server((value: { user: string; realm: string; code: string }) => value);
export const labels = server(
  (value: { rows: { code: string; language: string; label: string; unit: string }[] }) => value,
);
export const profiles = server((value: { rows: Profile[] }) => value);
export const counts = server((value: { counts: Record<string, u32> }) => value);
export const sessions = server(
  (value: { sessions: Map<string, { user: string; seenAt: number; hits: u32 }> }) => value,
);
export const products = server(
  (value: { rows: { name: string; price: number; attributes: Record<string, string> }[] }) => value,
);

type Settings = Optional<"darkMode" | "digest" | "mentions" | "autoplay", boolean> &
  Optional<"displayName" | "language" | "signature" | "font", string> &
  Optional<"pageSize" | "fontSize", u32> &
  Optional<"volume" | "zoom", number>;

interface Order {
  reference: string;
  state: "open" | "paid" | "shipped";
  coupon?: string;
  buyer: { name: string; country: string };
  lines: { sku: string; quantity: u32; cents: i32 }[];
}

interface Message {
  author: string;
  text: string;
  sentAt: number;
  replyTo?: u32;
  reactions: Map<string, u32>;
}

type Reading = { station: string; at: number } & Optional<
  "celsius" | "humidity" | "pressure" | "wind" | "rain" | "voltage",
  number
> &
  Optional<"lux" | "uptime", u32> &
  Optional<"fault" | "firmware", string>;

export const settings = server((value: Settings) => value);
export const order = server((value: Order) => value);
export const chat = server((value: { messages: Message[] }) => value);
export const sheet = server((value: { rows: { cells: string[] }[] }) => value);
export const readings = server((value: { rows: Reading[] }) => value);
export const translations = server((value: { locale: string; phrases: Record<string, string> }) => value);
export const stock = server(
  (value: { stock: Map<u32, { shelf: string; count: u32; reserved: boolean }> }) => value,
);
