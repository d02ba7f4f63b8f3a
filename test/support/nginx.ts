/** A real nginx on loopback, with all its files in a throw-away folder. */
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort, REPO, start, tempFolder, type Running } from "./project.ts";

/** `http` gives the inside of the `http` block, for the address to listen on. */
export async function startNginx(http: (address: string) => string): Promise<Running> {
  const folder = tempFolder();
  // When root starts nginx, its workers run as another user.
  chmodSync(folder, 0o755);
  const address = `127.0.0.1:${await freePort()}`;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${join(folder, name)};`,
  );
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid nginx.pid; error_log stderr notice; events {}
     http { access_log off; ${temporary.join(" ")} ${http(address)} }`,
  );
  const running = await start(
    "nginx",
    ["-p", folder, "-c", "nginx.conf", "-e", "stderr"],
    folder,
    {},
    /start worker process \d/,
  );
  return { ...running, url: `http://${address}` };
}

/** The sample of docs/hosting.md, in front of these replicas. */
export function documentedNginx(replicas: Running[]): Promise<Running> {
  const [, sample] = /```nginx\n([^]*?)```/.exec(readFileSync(join(REPO, "docs/hosting.md"), "utf8"))!;
  const hosts = replicas.map(({ url }) => new URL(url).host);
  return startNginx((address) =>
    sample
      .replace("listen 80;", `listen ${address};`)
      .replace(/127\.0\.0\.1:300([12])\b/g, (_, n) => hosts[(n - 1) % hosts.length]),
  );
}
