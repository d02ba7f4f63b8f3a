import { Avatar } from "./Avatar";
import type { Message } from "./schema.server";

const clock = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

/** Messages that one author sends within five minutes of each other share a heading. */
function continues(message: Message, last?: Message): boolean {
  if (last?.author !== message.author || last.isBot !== message.isBot) return false;
  return message.sentAt.getTime() - last.sentAt.getTime() < 5 * 60_000;
}

export function MessageList({ messages }: { messages: Message[] }) {
  return (
    <ol aria-label="Messages" aria-live="polite">
      {messages.map((message, i) => (
        <li key={message.position} className="message">
          {!continues(message, messages[i - 1]) && (
            <>
              <Avatar name={message.author} />
              <div>
                <b>{message.author}</b>
                {message.isBot && <small>Bot</small>}
                <time dateTime={message.sentAt.toISOString()}>{clock.format(message.sentAt)}</time>
              </div>
            </>
          )}
          <p>{message.text}</p>
        </li>
      ))}
    </ol>
  );
}
