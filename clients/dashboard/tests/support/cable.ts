import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import type { TestContext } from "node:test";

/** A TCP relay to a loopback port, which a test can unplug. */
export async function layCable(t: TestContext, port: number) {
  const sockets: Socket[] = [];
  let isPlugged = true;
  const relay = createServer((near) => {
    if (!isPlugged) return void near.destroy();
    const far = connect(port, "127.0.0.1");
    near.on("error", () => far.destroy());
    far.on("error", () => near.destroy());
    sockets.push(near, far);
    near.pipe(far).pipe(near);
  });
  function unplug() {
    isPlugged = false;
    for (const socket of sockets.splice(0)) socket.destroy();
  }
  await once(relay.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    unplug();
    relay.close();
  });
  return {
    address: `127.0.0.1:${(relay.address() as AddressInfo).port}`,
    unplug,
    plug: () => void (isPlugged = true),
  };
}
