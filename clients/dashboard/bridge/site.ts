import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import sirv from "sirv";
import { findRefusal, SECURITY_HEADERS } from "./guard.js";
import type { Upstream } from "./options.js";
import { relayTo } from "./relay.js";

/** Serves the page's files and its calls on loopback. */
export async function serveSite(port: number, files: string, upstream: Upstream): Promise<Server> {
  // `dev` reads the directory at each request, so that a rebuild cannot leave stale sizes.
  const serveFile = sirv(files, { dev: true, etag: true });
  const serveCall = connectNodeAdapter({ routes: relayTo(upstream), acceptCompression: [] });

  const site = createServer((request, response) => {
    response.setHeaders(SECURITY_HEADERS);
    const refusal = findRefusal(request);
    if (refusal) {
      response.writeHead(refusal.status, { "Content-Type": "text/plain" }).end(refusal.reason);
    } else if (request.method === "POST") {
      serveCall(request, response);
    } else {
      serveFile(request, response);
    }
  });
  try {
    await once(site.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port} is taken. Choose another with --port.`, { cause: error });
  }
  return site;
}
