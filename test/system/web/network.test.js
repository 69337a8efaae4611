const assert = require("node:assert/strict");
const { ADDRESS, itInNamespace, plugIn } = require("../../support/namespace");
const { openSocket, request, startWeb } = require("../../support/web");

describe("the web port on a network", () => {
  itInNamespace("is closed until it is opened, and then refuses callers until there is a token", async () => {
    plugIn();
    const web = await startWeb();
    const url = `http://${ADDRESS}:${web.port}/`;
    await assert.rejects(request(`${url}ping`), { code: "ECONNREFUSED" });

    await web.configure({ webLan: true });
    assert.match(web.health.conditions.get("web:token").message, /Set a web token/);
    const headers = { Host: "localhost" };
    assert.match((await request(`${url}ping`, { headers })).json.error, /came over the network/);
    assert.equal((await openSocket(`${url}ws`, headers)).status, 403);
    assert.equal((await web.ask("ping")).text, "Pong");

    await web.configure({ webLan: true, webToken: "t0ken" });
    assert.equal((await request(`${url}ping?token=t0ken`)).text, "Pong");
    assert.equal((await openSocket(`${url}ws?token=t0ken`)).status, 101);
  });
});
