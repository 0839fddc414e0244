import { spawn, type ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";

const KEPT_LOG_LINES = 10;

/** A `concave serve` on a free loopback port, which lives no longer than this process. */
export class OwnServer {
  /** HOST:PORT, once the server listens. */
  readonly address: Promise<string>;
  /** Settles when the server has gone, with its exit status and last words. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;

  constructor(binary: string, store: string) {
    // Jobs that are cut short go back to the queue, so there is little to wait for.
    const flags = ["--listen", "127.0.0.1:0", "--store", store, "--drain-timeout", "1s"];
    const child = spawn(binary, ["serve", ...flags], {
      stdio: ["ignore", "ignore", "pipe"],
    });
    this.child = child;
    process.on("exit", () => child.kill());

    const log: string[] = [];
    this.address = new Promise((resolve) => {
      let address: string | undefined;
      createInterface(child.stderr).on("line", (line) => {
        if (address !== undefined) {
          // The page polls, so the log of calls would flood the terminal.
          if (log.push(line) > KEPT_LOG_LINES) log.shift();
          return;
        }
        address = /^Listening on (\S+)/.exec(line)?.[1];
        if (address === undefined) console.error(line);
        else resolve(address);
      });
    });
    this.ended = new Promise((resolve) => {
      child.on("error", (error) => resolve(`The server did not start: ${error.message}`));
      child.on("close", (status, signal) => {
        resolve([...log, `The server stopped (${signal ?? `exit ${String(status)}`}).`].join("\n"));
      });
    });
  }

  async stop(): Promise<void> {
    this.child.kill();
    await this.ended;
  }
}
