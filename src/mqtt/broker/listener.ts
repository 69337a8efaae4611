import { once } from "node:events";
import { createServer as createHttpServer, type IncomingMessage } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { createServer as createTcpServer, type Server, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { createServer as createTlsServer, type TlsOptions } from "node:tls";
import { codeOf, Failure, messageOf } from "../../model/failure";
import { waitAtMost } from "../../model/time";
import type { TlsSettings } from "../../settings/fields";

/** For the TLS handshake, the WebSocket request and the CONNECT packet, each. */
export const GREETING_MS = 10_000;
const RETRY_MS = 2000;
const FAREWELL_MS = 250;

export interface Address {
  readonly scheme: "mqtt" | "mqtts" | "ws" | "wss";
  /** The name of the port's setting. */
  readonly setting: string;
  readonly port: number;
  readonly lan: boolean;
  readonly certificate?: TlsSettings | undefined;
  /** The largest WebSocket message, in bytes. */
  readonly largestMessage?: number;
}

export interface Reception {
  hasRoom(): boolean;
  /** Whether this WebSocket request may go on to log in. */
  mayUpgrade(request: IncomingMessage): boolean;
  accept(stream: Duplex, from: string, request?: IncomingMessage): void;
  /** A listener's `failure` has come or gone. */
  changed(): void;
}

/** One port of the embedded broker. It keeps trying a port that is taken. */
export class Listener {
  failure: Failure | undefined;
  readonly sockets = new Set<Socket>();
  private server: Server | undefined;
  private retry: NodeJS.Timeout | undefined;
  private opening: Promise<void> = Promise.resolve();

  constructor(
    readonly address: Address,
    private readonly reception: Reception,
  ) {}

  get url(): string {
    const { scheme, lan, port } = this.address;
    return `${scheme}://${lan ? "0.0.0.0" : "127.0.0.1"}:${port}`;
  }

  open(): Promise<void> {
    this.opening = this.listen();
    return this.opening;
  }

  /** A socket that never speaks would keep the server open, so what has not left by itself is cut off. */
  async close(): Promise<void> {
    await this.opening;
    clearTimeout(this.retry);
    const { server } = this;
    if (!server?.listening) return;
    const closed = new Promise((resolve) => server.close(resolve));
    await waitAtMost(FAREWELL_MS, closed);
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private async listen(): Promise<void> {
    const { port, lan } = this.address;
    try {
      this.server ??= await this.createServer();
      await once(this.server.listen(lan ? { port } : { port, host: "127.0.0.1" }), "listening");
      this.failure = undefined;
    } catch (error) {
      this.failure = this.explain(error);
      if (this.server) this.retry = setTimeout(() => void this.open().then(() => this.reception.changed()), RETRY_MS);
    }
  }

  private async createServer(): Promise<Server> {
    const { scheme } = this.address;
    const accept = (socket: Socket): void => this.reception.accept(socket, socket.remoteAddress ?? "");
    const server = scheme.startsWith("ws")
      ? await this.createWebSocketServer()
      : scheme === "mqtts"
        ? createTlsServer(this.tlsOptions(), accept)
        : createTcpServer((socket) => socket.destroyed || accept(socket));
    server.on("tlsClientError", (_error, socket: Socket) => socket.destroy());
    // Once it listens, an error is one failed accept, and the server goes on.
    server.on("error", () => {});
    return server.prependListener("connection", (socket) => {
      if (!this.reception.hasRoom()) return void socket.destroy();
      this.sockets.add(socket.setNoDelay(true).setKeepAlive(true, 60_000));
      socket.on("close", () => this.sockets.delete(socket));
    });
  }

  private async createWebSocketServer(): Promise<Server> {
    const { WebSocketServer, createWebSocketStream } = await import("ws");
    const upgrader = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      maxPayload: this.address.largestMessage,
      handleProtocols: (offered) => [...offered].find((name) => name.startsWith("mqtt")) ?? false,
      verifyClient: ({ req }, decide) => decide(this.reception.mayUpgrade(req), 403),
    });
    const server = this.address.scheme === "wss" ? createHttpsServer(this.tlsOptions()) : createHttpServer();
    server.setTimeout(GREETING_MS);
    server.on("request", (_request, response) => {
      response.writeHead(426, { connection: "close" }).end("This port takes MQTT over WebSocket.\n");
    });
    return server.on("upgrade", (request, socket, head) => {
      const from = request.socket.remoteAddress ?? "";
      upgrader.handleUpgrade(request, socket, head, (webSocket) => {
        const stream = createWebSocketStream(webSocket);
        this.reception.accept(stream, from, request);
      });
    });
  }

  private tlsOptions(): TlsOptions {
    const { cert, key, pfx, passphrase } = this.address.certificate ?? {};
    if (!pfx && !(cert && key)) throw new Error("there is no certificate with a key");
    return { cert, key, pfx, passphrase, handshakeTimeout: GREETING_MS };
  }

  private explain(error: unknown): Failure {
    const { port, setting } = this.address;
    const subject = `The embedded broker cannot listen on port ${port}`;
    if (!this.server)
      return new Failure(`${subject}: ${messageOf(error)}. Check brokerCertificate.`, "bad certificate");
    if (codeOf(error) !== "EADDRINUSE") {
      return new Failure(`${subject} (${codeOf(error)}). Choose a ${setting} above 1023.`, `port ${port} not allowed`);
    }
    const use =
      setting === "brokerPort"
        ? `If that is a broker, set brokerUrl to mqtt://127.0.0.1:${port}. If not, stop`
        : "Stop";
    return new Failure(`${subject}: another program has it. ${use} it or change ${setting}.`, `port ${port} in use`);
  }
}
