// Lets `npm start` and `npm test` be the only command in a fresh clone.
const { spawnSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
const { packages } = require("../package-lock.json");
const { dependencies, devDependencies } = packages[""];

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  try {
    return JSON.parse(readFileSync(join(root, folder, "package.json"))).version === packages[folder].version;
  } catch {
    return false;
  }
}

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.log("Installing dependencies…");
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts", { cwd: root, stdio: "inherit", shell: true });
  process.exitCode = status ?? 1;
}
