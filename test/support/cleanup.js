// Whatever a test starts is stopped after it, newest first, whether it passed or not.
const { mkdtempSync, realpathSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

const cleanups = [];

function defer(cleanup) {
  cleanups.push(cleanup);
}

async function cleanUp() {
  const errors = [];
  while (cleanups.length > 0) {
    try {
      await cleanups.pop()();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

function tempDir() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "rollcall-")));
  defer(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return dir;
}

module.exports = { defer, cleanUp, tempDir, mochaHooks: { afterEach: cleanUp, afterAll: cleanUp } };
