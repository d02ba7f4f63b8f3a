// One echo function for each workload of codec/tuning.js and codec/held-out.js.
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

// Held out.

type Filter = Optional<"query" | "owner" | "label", string> &
  Optional<"page" | "limit", u32> &
  Optional<"minPrice" | "maxPrice", number> &
  Optional<"inStock" | "archived", boolean>;

type Contact = { name: string } & Optional<
  "email" | "mobile" | "title" | "employer" | "street" | "postcode" | "note",
  string
> &
  Optional<"groupId" | "birthYear" | "calls", u32> &
  Optional<"starred" | "blocked", boolean> &
  Optional<"calledAt" | "editedAt", number>;

interface Commit {
  hash: string;
  subject: string;
  branch?: string;
  author: { login: string; at: number };
  files: string[];
}

export const filter = server((value: Filter) => value);
export const request = server(
  (value: { method: "GET" | "POST" | "PUT"; path: string; status: u32; headers: Record<string, string> }) =>
    value,
);
export const contacts = server((value: { contacts: Contact[] }) => value);
export const places = server(
  (value: { places: { name: string; region: string; altitude: i32; aliases: string[] }[] }) => value,
);
export const commits = server((value: { commits: Commit[] }) => value);
export const flags = server(
  (value: { flags: Record<string, { on: boolean; share: number; variant?: string }> }) => value,
);
export const scores = server((value: { round: u32; scores: Map<string, number> }) => value);
