import { relations } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { u32 } from "pu-239";

export const users = sqliteTable("users", {
  id: integer().primaryKey(),
  name: text().notNull(),
  passwordHash: text().notNull(),
});

export const sessions = sqliteTable("sessions", {
  tokenHash: text().primaryKey(),
  userId: integer().notNull(),
  expiresAt: integer({ mode: "timestamp_ms" }).notNull(),
});

// The columns' types become the wire's: a u32 is a varint, where a plain number would be eight bytes.
export const notes = sqliteTable("notes", {
  id: integer().$type<u32>().primaryKey(),
  userId: integer().notNull(),
  text: text().notNull(),
  tags: text({ mode: "json" }).$type<string[]>().notNull(),
  /** The text and tags in lower case, since SQLite folds the case of ASCII letters only. */
  searchText: text().notNull(),
  createdAt: integer({ mode: "timestamp_ms" }).notNull(),
});

export const attachments = sqliteTable("attachments", {
  id: text().primaryKey(),
  noteId: integer().notNull(),
  name: text().notNull(),
  size: integer().$type<u32>().notNull(),
});

export const noteRelations = relations(notes, ({ many }) => ({ attachments: many(attachments) }));

export const attachmentRelations = relations(attachments, ({ one }) => ({
  note: one(notes, { fields: [attachments.noteId], references: [notes.id] }),
}));

/** A larger app would have drizzle-kit write migrations. */
export const CREATE_TABLES = `
  create table if not exists users (
    id integer primary key, name text not null unique collate nocase, passwordHash text not null);
  create table if not exists sessions (
    tokenHash text primary key, userId integer not null references users, expiresAt integer not null);
  create table if not exists notes (
    id integer primary key autoincrement, userId integer not null references users,
    text text not null, tags text not null, searchText text not null, createdAt integer not null);
  create table if not exists attachments (
    id text primary key, noteId integer not null references notes on delete cascade,
    name text not null, size integer not null);
`;
