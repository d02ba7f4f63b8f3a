import { server, type u32, type Upload } from "pu-239";
import { context } from "pu-239/server";

declare const gc: () => void;
declare const process: {
  memoryUsage(): { rss: number; heapUsed: number };
  resourceUsage(): { maxRSS: number };
};

/** In bytes. `peak` is the system's own high-water mark, so no spike is missed. */
export const memory = server(async () => {
  gc();
  const { rss, heapUsed } = process.memoryUsage();
  return { rss, heap: heapUsed, peak: process.resourceUsage().maxRSS * 1024 };
});

export const save = server(
  async (file: Upload) => {
    const reader = file.stream().getReader();
    let bytes = 0;
    for (let step, sincePause = 0; !(step = await reader.read()).done;) {
      bytes += step.value.length;
      // Like a disk, it is slower than the sender.
      if ((sincePause += step.value.length) < 2 ** 20) continue;
      sincePause = 0;
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    return bytes;
  },
  { maxBodyBytes: 2 ** 31 },
);

export const rows = server(async function* (count: u32) {
  const text = "x".repeat(500);
  for (let id = 0; id < count; id++) yield { id, text };
});

/** It takes the signal and a cookie, so that whatever a call can leave behind is made. */
export const work = server(async (id: u32) => {
  const { signal, cookies } = context();
  await Promise.resolve();
  return { id, aborted: signal.aborted, user: cookies.get("user") };
});
