import api from "pu-239/api";
import { createHandler } from "pu-239/server";

const handler = createHandler(api);
const serve = (request: Request) => handler(request);
export { serve as GET, serve as POST, serve as OPTIONS };
