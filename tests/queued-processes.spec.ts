// Processes on the four networks, and servers.

import { expect, link, test, type Playground } from "./playground.ts";

const SWAP = "process Swap = new a b : !int in new c d : !int in a!(1) . d?(x) | c!(2) . b?(y);";

const queues = (app: Playground) => app.page.getByRole("list", { name: "Queues" }).getByRole("listitem");

test("a program that deadlocks under rendezvous is stepped through its queues", async ({ app }) => {
  await app.open(link({ source: SWAP }));
  await expect(app.button("Rendezvous")).toHaveAccessibleDescription(/^Deadlocks /);
  await expect(app.button("Mailbox")).toHaveAccessibleDescription(/^Deadlock-free /);
  await app.click("FIFO");
  await expect(app.verdict).toContainText("no run deadlocks over FIFO channels");
  await app.click("a sends (1) to b");
  await expect(queues(app)).toHaveText([/a → b\s*\(1\)/, /c → d\s*empty/]);
  await expect(app.page.locator(".message.in-flight")).toHaveCount(1);
  for (const move of ["c sends (2) to d", "b receives (1) from a", "d receives (2) from c"])
    await app.click(move);
  await expect(app.runStatus).toContainText("Every thread has finished.");
});

test("a link of an earlier release opens each whole message as a send and a receive", async ({ app }) => {
  const source = "process P = new x y : !int . ?int in x!(1) . x?(a) | y?(b) . y!(b + 1);";
  const run = [
    { from: "x", to: "y", label: "", payload: ["1"], session: "xy" },
    { from: "y", to: "x", label: "", payload: ["2"], session: "xy" },
  ];
  await app.open(link({ source, network: "fifo", run, position: 1 }));
  await expect(app.position).toHaveText("Step 2 of 4");
  await app.click("Rendezvous");
  await expect(app.position).toHaveText("Step 1");
});

test("a replicated server opens a session for each client, and may be left over", async ({ app }) => {
  await app.open("#example=server");
  await app.click("thread 1 and thread 2 open shop");
  await app.click("thread 1 and thread 3 open shop#2");
  await expect(app.page.locator(".rules")).toContainText("R-open");
  while (await app.button("Forward").isEnabled()) await app.click("Forward");
  await expect(app.runStatus).toContainText("Only a replicated accept is left");
  await app.click("Derivation");
  await expect(app.page.getByText("T-rep").first()).toBeVisible();
});

test("+ Processes writes a server for a service", async ({ app }) => {
  await app.open(link({ source: "type Echo = ?int . !int;\nservice echo : Echo;" }));
  await app.click("+ Processes");
  await expect(app.editor).toContainText("*accept echo(x)");
  await expect(app.verdict).toContainText("Well typed, and no run deadlocks.");
});
