import "server-only";

export interface Entry {
  id: number;
  name: string;
  message: string;
  at: Date;
}

export const entries: Entry[] = [];
