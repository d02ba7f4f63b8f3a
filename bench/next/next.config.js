import withPu239 from "pu-239/next";

export default withPu239({
  turbopack: { root: process.env.BENCH_REPO },
  typescript: { ignoreBuildErrors: true },
});
