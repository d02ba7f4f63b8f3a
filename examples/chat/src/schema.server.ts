import { boolean, index, integer, pgTable, primaryKey, text, timestamp, uuid } from "drizzle-orm/pg-core";

const time = () => timestamp({ withTimezone: true });

export const channels = pgTable("channel", {
  name: text().primaryKey(),
  topic: text(),
  /** The `position` of its newest message. */
  length: integer().notNull().default(0),
});

export const messages = pgTable(
  "message",
  {
    channel: text()
      .notNull()
      .references(() => channels.name),
    /** Counts from 1 in each channel, with no gaps. */
    position: integer().notNull(),
    /** The sender chooses it, so that a message that is sent twice is stored once. */
    id: uuid().notNull().unique(),
    author: text().notNull(),
    isBot: boolean().notNull().default(false),
    text: text().notNull(),
    sentAt: time().notNull().defaultNow(),
  },
  (table) => [primaryKey({ columns: [table.channel, table.position] })],
);

export type Message = typeof messages.$inferSelect;

// The four tables below are those that better-auth needs.
const row = () => ({ id: text().primaryKey(), createdAt: time().notNull(), updatedAt: time().notNull() });
const owner = () =>
  text()
    .notNull()
    .references(() => user.id, { onDelete: "cascade" });

export const user = pgTable("user", {
  ...row(),
  name: text().notNull(),
  email: text().notNull().unique(),
  emailVerified: boolean().notNull(),
  image: text(),
});

export const session = pgTable(
  "session",
  {
    ...row(),
    userId: owner(),
    token: text().notNull().unique(),
    expiresAt: time().notNull(),
    ipAddress: text(),
    userAgent: text(),
  },
  (table) => [index().on(table.userId)],
);

export const account = pgTable(
  "account",
  {
    ...row(),
    userId: owner(),
    accountId: text().notNull(),
    providerId: text().notNull(),
    password: text(),
    scope: text(),
    idToken: text(),
    accessToken: text(),
    accessTokenExpiresAt: time(),
    refreshToken: text(),
    refreshTokenExpiresAt: time(),
  },
  (table) => [index().on(table.userId)],
);

export const verification = pgTable(
  "verification",
  { ...row(), identifier: text().notNull(), value: text().notNull(), expiresAt: time().notNull() },
  (table) => [index().on(table.identifier)],
);
