// Bundles the page and the bridge into dist/, and with --tests the tests too.
import { rmSync } from "node:fs";
import process from "node:process";
import { build } from "esbuild";

const shared = {
  absWorkingDir: import.meta.dirname,
  bundle: true,
  format: "esm",
  logLevel: "warning",
};
const forNode = { ...shared, platform: "node", packages: "external", target: "node20" };

await build({
  ...shared,
  entryPoints: ["page/index.html", "page/icon.svg", "page/main.tsx", "page/worker.ts"],
  loader: { ".html": "copy", ".svg": "copy", ".woff2": "file" },
  // The linked client has its own copies, and one of each is enough.
  alias: {
    "@bufbuild/protobuf": "@bufbuild/protobuf",
    "@connectrpc/connect": "@connectrpc/connect",
  },
  minify: true,
  outdir: "dist/page",
});
await build({ ...forNode, entryPoints: ["bridge/main.ts"], outfile: "dist/bridge.js" });

if (process.argv.includes("--tests")) {
  rmSync(`${import.meta.dirname}/dist/tests`, { force: true, recursive: true });
  await build({
    ...forNode,
    entryPoints: ["page/**/*.test.ts", "tests/*.test.ts"],
    entryNames: "[name]",
    outdir: "dist/tests",
    sourcemap: "inline",
  });
}
