import { useMutation } from "@tanstack/react-query";
import { fieldErrors, RpcError, server } from "pu-239";
import { mutationOptions } from "pu-239/query";
import { useState } from "react";
import { z } from "zod";
import { authed } from "./auth.server";
import { MessageText, post } from "./messages.server";

const sendMessage = server(
  authed
    .input(z.object({ id: z.uuid(), channel: z.string(), text: MessageText }))
    .handler(({ input, user }) => post({ ...input, author: user.name, isBot: false })),
);

export function Composer({ channel }: { channel: string }) {
  const [text, setText] = useState("");
  const [problem, setProblem] = useState("");
  const send = useMutation({
    ...mutationOptions(sendMessage),
    // Messages go one at a time, in the order in which they were written.
    scope: { id: channel },
    // A call that was cut off may have run. Trying again is safe, since the message keeps its id.
    retry: (failures, error) => error instanceof RpcError && error.code === "transport" && failures < 8,
    onError(error, message) {
      setProblem(fieldErrors(error).text ?? `Your message was not sent: ${error.message}`);
      setText((typed) => `${message.text} ${typed}`.trim());
    },
  });

  return (
    <form
      className="composer"
      onSubmit={(event) => {
        event.preventDefault();
        send.mutate({ id: crypto.randomUUID(), channel, text });
        setText("");
        setProblem("");
      }}
    >
      <input
        aria-label="Message"
        placeholder={`Message #${channel}`}
        autoComplete="off"
        autoFocus
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      <button>Send</button>
      {problem && <p role="alert">{problem}</p>}
      {send.isPending && (send.failureCount > 0 || send.isPaused) && <p>Sending…</p>}
    </form>
  );
}
