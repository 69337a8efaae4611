const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const tty = require("node:tty");
const { defer } = require("./cleanup");

// Node.js cannot unlock a pseudo-terminal, so Python (which node-gyp needs anyway) does it on a lent descriptor.
const UNLOCK = `
import ctypes, os, tty
libc = ctypes.CDLL(None)
libc.ptsname.restype = ctypes.c_char_p
libc.grantpt(3); libc.unlockpt(3)
name = libc.ptsname(3).decode()
tty.setraw(os.open(name, os.O_RDWR | os.O_NOCTTY))
print(name)`;

const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;
let python;

/**
 * A real pseudo-terminal. `onData` gets what the host writes and `write` sends to it, both as Latin-1.
 * `link(path)` plugs it in under a name; `close()` unplugs it.
 */
function openPty(onData) {
  python ??= execFileSync("python3", ["-c", "import sys; print(sys.executable)"], { encoding: "utf8" }).trim();
  const master = fs.openSync("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK);
  const stdio = ["ignore", "pipe", "inherit", master];
  const device = execFileSync(python, ["-S", "-c", UNLOCK], { stdio, encoding: "utf8" }).trim();
  // Held open, or the master would read an error whenever the host has the port closed.
  const slave = fs.openSync(device, O_RDWR | O_NOCTTY);
  const reader = new tty.ReadStream(master);
  reader._handle.setBlocking(false);
  reader.on("data", (bytes) => onData(bytes.toString("latin1"))).on("error", () => {});
  const links = [];
  let open = true;

  function close() {
    if (!open) return;
    open = false;
    for (const path of links) fs.rmSync(path, { force: true });
    reader.destroy();
    fs.closeSync(slave);
  }
  defer(close);

  return {
    device,
    close,
    link(path) {
      fs.symlinkSync(device, path);
      links.push(path);
    },
    /** Returns how many bytes fitted; like a real UART's, the rest are lost. */
    write(bytes) {
      try {
        return open ? fs.writeSync(master, bytes, null, "latin1") : 0;
      } catch (error) {
        if (error.code === "EAGAIN") return 0;
        throw error;
      }
    },
    /** The rate that the host has set. */
    baudRate: () => Number(execFileSync("stty", ["speed"], { stdio: [slave, "pipe", "inherit"] })),
  };
}

module.exports = { openPty };
