// Each fault strikes at once. One that lasts returns its cure, and other faults happen until that is called.
const fs = require("node:fs");
const { join } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { RELAYS, SENSORS } = require("./world");

async function replug(world, random, serial) {
  const { name, unplug } = world.boards.get(serial);
  unplug();
  await sleep(random.below(200));
  world.plug(serial, name);
}

/** `excludes` names the lasting faults during which it cannot happen; `weight` is how often it is drawn. */
const faults = {
  "unplug mid-line": {
    weight: 14,
    async strike(world, random) {
      const serial = random.of(SENSORS);
      world.boards.get(serial).pty.write("l:v 99|12345".slice(0, 1 + random.below(11)));
      await sleep(random.below(3));
      await replug(world, random, serial);
    },
  },
  "unplug mid-command": {
    weight: 14,
    async strike(world, random) {
      const serial = random.of(RELAYS);
      world.command(serial, true, random.below(2) === 0);
      await sleep(random.below(45));
      await replug(world, random, serial);
    },
  },
  "swapped ports": {
    weight: 10,
    async strike(world, random) {
      const serials = random.below(2) ? RELAYS : [random.of(SENSORS), random.of(RELAYS)];
      const boards = serials.map((serial) => world.boards.get(serial));
      for (const board of boards) board.unplug();
      world.plug(serials[0], boards[1].name);
      world.plug(serials[1], boards[0].name);
    },
  },
  "silent reset": {
    weight: 12,
    strike: (world, random) => world.boards.get(random.of([...SENSORS, ...RELAYS])).board.reset(),
  },
  "line noise": {
    weight: 14,
    strike(world, random) {
      const { pty, board } = world.boards.get(random.of([...SENSORS, ...RELAYS]));
      const noise = (most) =>
        String.fromCharCode(...Array.from({ length: 1 + random.below(most) }, () => random.below(256)));
      pty.write(noise(random.of([8, 200, 3000])));
      board.receive(noise(20));
    },
  },
  "full Deploy": { weight: 10, strike: (world) => world.red.deploy(world.flow) },
  "broker restart": {
    weight: 7,
    excludes: ["broker stall"],
    async strike(world) {
      await world.broker.stop("SIGTERM");
      return () => world.startBroker();
    },
  },
  "broker stall": {
    weight: 6,
    excludes: ["broker restart"],
    strike(world) {
      world.broker.child.kill("SIGSTOP");
      return () => world.broker.child.kill("SIGCONT");
    },
  },
  // With the disk full, what waits for the broker has only memory, and no program could keep it over a kill.
  "kill -9": {
    weight: 5,
    excludes: ["full disk"],
    async strike(world) {
      const from = performance.now();
      await world.red.stop("SIGKILL");
      world.ledger.kills.push({ from, to: performance.now() });
      await world.startHub();
    },
  },
  "full disk": {
    weight: 3,
    strike(world) {
      const filler = join(world.disk, "filler");
      try {
        fs.writeFileSync(filler, Buffer.alloc(25e6));
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
      return async () => {
        fs.rmSync(filler);
        // The hub tries the disk again every two seconds.
        await sleep(2500);
      };
    },
  },
  "clock jump": {
    weight: 5,
    strike: (world, random) => world.setClock(random.of([0, -3600, 90, 86_400 * 40, -86_400 * 400])),
  },
};

module.exports = { faults };
