import type { Metadata } from "next";

export const metadata: Metadata = { title: "Guestbook", icons: "data:," };

export default function Layout({ children }: LayoutProps<"/">) {
  return (
    <html lang="en">
      <body style={{ font: "1rem/1.5 system-ui", maxWidth: "32rem", margin: "3rem auto" }}>{children}</body>
    </html>
  );
}
