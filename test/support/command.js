const { run } = require("./processes");

const main = require.resolve("../../dist/src/cli/main");

/** Starts the `rollcall` command, free of this user's own broker and login. */
function startCommand(args, env = {}, options = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("ROLLCALL_"));
  return run(process.execPath, [main, ...args], { env: { ...Object.fromEntries(inherited), ...env }, ...options });
}

/** Runs it to its end. `json` is the first line of its output, parsed. */
async function command(args, env) {
  const { child, exited } = startCommand(args, env);
  const [out, err] = [[], []];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  const code = await exited;
  const stdout = Buffer.concat(out).toString();
  return {
    code,
    stdout,
    stderr: Buffer.concat(err).toString(),
    get json() {
      return JSON.parse(stdout.split("\n")[0]);
    },
  };
}

module.exports = { command, startCommand };
