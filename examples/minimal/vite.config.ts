import pu239 from "pu-239/vite";

export default { plugins: [pu239()] };
