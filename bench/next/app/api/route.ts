import api from "pu-239/api";
import { createHandler } from "pu-239/server";

const handler = createHandler(api);
export const POST = (request: Request) => handler(request);
