// The verdict bar and the marks on the networks claim no more than is known.

import { expect, link, test } from "./playground.ts";

test("whoever can be stranded turns the verdict and the marks amber, and is shown", async ({ app }) => {
  const loop = "p = rec X . q!a . q?b . X; q = rec X . p?a . p!b . X;";
  await app.open(link({ source: `system A { ${loop} r = p?c; }` }));
  await expect(app.page.locator(".verdict.caution")).toContainText("r can wait for ever");
  await expect(app.page.locator(".network .caution")).toHaveCount(4);
  await expect(app.button("Search longer")).toHaveCount(0);
  await expect(app.runStatus).toHaveCount(0);
  await app.click("Show me");
  await expect(app.runStatus).toContainText("Left waiting. r is not done, but can never move again");

  const tip = app.page.getByRole("tooltip");
  await app.button("FIFO").hover();
  await expect(tip).toContainText("over FIFO channels, but a participant or a message can be left waiting");
  await app.write(`system A { ${loop} }`);
  await expect(app.page.locator(".verdict.good, .network .good")).toHaveCount(5);
  await app.button("Mailbox").focus();
  await expect(tip).toHaveText(/^Deadlock-free over mailboxes: no run gets stuck\. .*one queue/);

  await app.write(
    "p -> q : { go . q -> r : m . r -> t : m, spin . rec X . p -> q : again . X } . t -> p : bye",
  );
  await app.click("Show me");
  await expect(app.position).toHaveText("Step 1");
  await expect(app.runStatus).toContainText("Left waiting.");
});
