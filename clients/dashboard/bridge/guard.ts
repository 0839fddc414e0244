// Keeps other web sites away from the bridge, which acts with the user's credentials.

import type { IncomingMessage } from "node:http";

export const SECURITY_HEADERS = new Map([
  [
    "Content-Security-Policy",
    [
      "default-src 'none'",
      ...["script", "style", "font", "img", "connect", "worker"].map((of) => `${of}-src 'self'`),
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ].join("; "),
  ],
  ["Cross-Origin-Opener-Policy", "same-origin"],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["Referrer-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
]);

export interface Refusal {
  status: number;
  reason: string;
}

export function findRefusal({ headers, method }: IncomingMessage): Refusal | undefined {
  // A site whose name is made to resolve to loopback counts as the same origin, but sends its own
  // name. Any port will do, since a tunnel changes it.
  const host = headers.host ?? "";
  if (!/^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/.test(host)) {
    return { status: 403, reason: "The dashboard answers only to 127.0.0.1 and localhost." };
  }
  const site = headers["sec-fetch-site"] ?? "none";
  const followsLink = method === "GET" && headers["sec-fetch-dest"] === "document";
  if (
    (headers.origin !== undefined && headers.origin !== `http://${host}`) ||
    (site !== "none" && site !== "same-origin" && !followsLink)
  ) {
    return { status: 403, reason: "The dashboard answers only its own page." };
  }
  if (
    method === "POST" &&
    !/^application\/(connect\+)?proto$/.test(headers["content-type"] ?? "")
  ) {
    return { status: 415, reason: "The bridge carries only binary Connect calls." };
  }
  return undefined;
}
