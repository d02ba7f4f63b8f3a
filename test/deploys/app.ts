/** Two builds of one app. In its source, `«old¦new»` stands for what differs. */
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject, type Files } from "../support/project.ts";

export function inBuild(build: "old" | "new", files: Record<string, string>): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [
      name,
      text.replaceAll(/«([^¦]*)¦([^»]*)»/g, build === "old" ? "$1" : "$2"),
    ]),
  );
}

export async function buildTwice(
  files: Record<string, string>,
  packages?: string[],
): Promise<[Built, Built]> {
  return [
    await buildBoth(createProject(inBuild("old", files), packages)),
    await buildBoth(createProject(inBuild("new", files), packages)),
  ];
}
