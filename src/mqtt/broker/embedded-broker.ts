import { createServer, type Server, type Socket } from "node:net";
import type { Aedes } from "aedes" with { "resolution-mode": "import" };
import type { Context, Part } from "../../model/part";
import type { ClientSettings } from "../client/settings";
import type { BrokerSettings } from "./settings";

export class EmbeddedBroker implements Part<BrokerSettings & ClientSettings> {
  port: number | undefined;
  private running: { aedes: Aedes; server: Server } | undefined;
  private readonly sockets = new Set<Socket>();

  constructor(readonly context: Context) {}

  async configure(settings: BrokerSettings & ClientSettings): Promise<void> {
    const port = settings.brokerUrl ? undefined : settings.brokerPort;
    if (port === this.port) return;
    await this.stop();
    this.port = port;
    if (port === undefined) return;
    const aedes = await (await import("aedes")).Aedes.createBroker();
    const server = createServer({ noDelay: true }, (socket) => {
      this.sockets.add(socket.on("close", () => this.sockets.delete(socket)));
      aedes.handle(socket);
    });
    server.on("error", ({ message }) =>
      this.context.health.report("broker", { level: "error", status: "cannot listen", message }),
    );
    server.listen(port, "127.0.0.1");
    this.running = { aedes, server };
  }

  async stop(): Promise<void> {
    const { running } = this;
    this.running = this.port = undefined;
    if (!running) return;
    await new Promise<void>((resolve) => running.aedes.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => running.server.close(resolve));
  }
}
