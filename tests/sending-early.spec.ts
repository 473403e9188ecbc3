// Claims of subtyping on each network.

import { expect, link, test } from "./playground.ts";

test("a claim has a mark on each network, and its failure over FIFO is played with its queue", async ({
  app,
}) => {
  await app.open("#example=double-buffering");
  await expect(app.verdict).toContainText("Holds over FIFO channels, though not under rendezvous");
  const marks = { Rendezvous: "Fails", FIFO: "Holds", Mailbox: "Fails", Unordered: "Fails" };
  for (const [name, verdict] of Object.entries(marks))
    await expect(app.button(name)).toHaveAccessibleDescription(new RegExp(`^${verdict} `));
  const queues = app.page.getByRole("list", { name: "Queues" });
  await app.click("Mailbox");
  await expect(app.verdict).toContainText("This is the verdict under rendezvous.");
  await expect(queues).toHaveCount(0);

  await app.open(link({ source: "type T = ⊕a; type U = &x . ⊕a; claim C = T <: U;", network: "fifo" }));
  await expect(app.page.locator(".move > span")).toHaveText(["!a", "its partner sends x"]);
  await app.click("Show me");
  await expect(app.runStatus).toContainText(/They differ\..*ends without receiving it/);
  await expect(queues).toContainText("its partner → T");
});

test("a claim's run of whole messages opens over FIFO too", async ({ app }) => {
  const run = [{ from: "this", to: "dual", label: "a" }];
  await app.open(link({ source: "type T = ⊕a; claim C = T <: T;", network: "fifo", run, position: 1 }));
  await expect(app.position).toHaveText("Step 1");
  await expect(app.runStatus).toContainText("Both types have ended.");
});

test("a claim that knows no queues keeps its stored run on any network", async ({ app }) => {
  const run = [{ from: "this", to: "dual", label: "a" }];
  for (const [claim, network] of [
    ["T <: T", "mailbox"],
    ["T dual (&a)", "fifo"],
  ]) {
    await app.open(link({ source: `type T = ⊕a; claim C = ${claim};`, network, run, position: 1 }));
    await expect(app.position).toHaveText("Step 1");
  }
});
