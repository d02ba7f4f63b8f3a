// The app is in bench/tanstack, with packages of its own, since they need a newer Node.
export { serve } from "../../tanstack/serve.js";
