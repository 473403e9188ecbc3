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

const CLAIMS = {
  subtyping: "type T = !nat . ?int . !a; type U = !int . ?nat . !a; claim C = T <: U;",
  duality: "type T = !int . ?bool . !a; claim C = T dual (?int . !bool . ?a);",
  "equal protocols": "protocol G = p -> q : a . q -> p : b . p -> q : c; claim C = G == G;",
};
for (const [kind, source] of Object.entries(CLAIMS)) {
  test(`a claim of ${kind} keeps its run when the network is switched`, async ({ app }) => {
    await app.open(link({ source }));
    await app.click("Forward");
    await app.click("Forward");
    for (const name of ["FIFO", "Mailbox", "Unordered", "FIFO", "Rendezvous"]) {
      await app.click(name);
      const hasQueues = kind === "subtyping" && name === "FIFO";
      await expect(app.position).toHaveText(hasQueues ? "Step 4" : "Step 2");
    }
  });
}

test("a longer search is offered only if the budget ran out", async ({ app }) => {
  const source = "type T = ⊕a; type U = ⊕a + &b; claim C = T <: U;";
  await app.open(link({ source, network: "fifo" }));
  await expect(app.verdict).toContainText("a choice that depends on timing");
  await expect(app.button("Search longer")).toHaveCount(0);
  await app.open(link({ source, network: "fifo", budget: 10 }));
  await expect(app.button("Search longer")).toBeVisible();
});
