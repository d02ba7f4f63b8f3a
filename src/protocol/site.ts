/** The file beside `api.js` in which `vite build` records the settings that `vite preview` takes from Vite's config. */
export const SITE_FILE = "site.json";

export interface Site {
  /** The path that the client's files are served under, such as `/app/`. */
  base: string;
  /** The folder of the client's files, relative to that of `api.js`. */
  client: string;
  /** Vite's folder of `.env` files, relative to the working folder. */
  envDir: string;
}
