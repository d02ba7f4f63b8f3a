import type { CSSProperties } from "react";

export function Avatar({ name }: { name: string }) {
  const letters = Array.from(name);
  const hue = letters.reduce((sum, letter) => (sum * 13 + letter.codePointAt(0)!) % 360, 0);
  return (
    <span className="avatar" style={{ "--hue": hue } as CSSProperties} aria-hidden>
      {letters[0]?.toUpperCase()}
    </span>
  );
}
