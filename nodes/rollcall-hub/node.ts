import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { hubFields, identityFields } from "../../src/hub/settings";
import { Failure, messageOf } from "../../src/model/failure";
import { type Field, readFields, type TlsSettings } from "../../src/settings/fields";
import type { HubNode } from "../shared/hub-node";
import { RunningHubs } from "./running-hubs";
import { mountWeb } from "./web-routes";

interface TlsNode extends Node {
  valid?: boolean;
  addTLSOptions(options: object): TlsSettings;
}

const FIELDS: [string, Field<unknown>][] = Object.entries(hubFields);

export = (RED: NodeAPI): void => {
  const running = new RunningHubs(RED.events);
  mountWeb(RED, () => running.hubs);

  /** A missing or unusable `tls-config` stays an id, which the hub then refuses by name. */
  function tlsOf(id: unknown): unknown {
    const node = typeof id === "string" && id ? (RED.nodes.getNode(id) as TlsNode | null) : null;
    return node?.addTLSOptions && node.valid !== false ? node.addTLSOptions({}) : id;
  }

  function settingsOf(config: object, credentials: object | undefined): object {
    const given: Record<string, unknown> = { ...config, ...credentials };
    return Object.fromEntries(FIELDS.map(([key, { kind }]) => [key, kind === "tls" ? tlsOf(given[key]) : given[key]]));
  }

  function dataDirOf(id: string, given: string): string {
    const userDir = RED.settings.userDir ?? join(homedir(), ".node-red");
    const folder = given.replace(/^~(?=$|[/\\])/, homedir()) || join("rollcall", id.replace(/[^\w.-]|^\./g, "_"));
    const dataDir = resolve(userDir, folder);
    if ([...running.hubs].some(([other, hub]) => other !== id && hub.dataDir === dataDir)) {
      throw new Failure(`Another hub already uses ${dataDir}. Give each hub its own data folder.`, "folder in use");
    }
    return dataDir;
  }

  function RollcallHub(this: HubNode, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    this.on("close", (removed: boolean, done: () => void) => {
      void running.release(this.id, removed).then(() => done());
    });
    try {
      const { hubId, dataDir } = readFields(identityFields, config);
      // The hub outlives this node, so it logs through whichever node stands for it at the time.
      const current = (): Node => RED.nodes.getNode(this.id) ?? this;
      const log = {
        info: (message: string) => current().log(message),
        warn: (message: string) => current().warn(message),
        error: (message: string) => current().error(message),
      };
      this.hub = running.acquire(this.id, { hubId, dataDir: dataDirOf(this.id, dataDir), log });
      void this.hub.configure(settingsOf(config, (this as Node<object>).credentials));
    } catch (error) {
      this.error(messageOf(error));
    }
  }

  const secrets = FIELDS.filter(([, { secret }]) => secret).map(([key]) => [key, { type: "password" }]);
  RED.nodes.registerType("rollcall-hub", RollcallHub, { credentials: Object.fromEntries(secrets) });
};
