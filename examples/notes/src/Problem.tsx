import { fieldErrors, RpcError } from "pu-239";

function describe(error: unknown): string {
  if (typeof error === "string") return error;
  if (!(error instanceof RpcError) || error.code === "internal") return "Something went wrong.";
  if (error.code === "transport") return "Cannot reach the server.";
  if (error.code === "unknown_function") return "There is a new version of this page. Reload it.";
  if (error.code === "too_large") return "That is too large to save.";
  return Object.values(fieldErrors(error)).join(" ") || error.message;
}

export function Problem({ error, onRetry }: { error: unknown; onRetry?: () => void }) {
  if (!error) return null;
  return (
    <p className="problem" role="alert">
      {describe(error)}
      {onRetry && <button onClick={onRetry}>Try again</button>}
    </p>
  );
}
