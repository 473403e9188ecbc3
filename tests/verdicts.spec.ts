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

test("two binary types with no claim get no approval, but an offer to compare them", async ({ app }) => {
  await app.open(link({ source: 'type "my A" = !int . ?bool; type Fits = ?int . !int // open' }));
  await expect(app.verdict).toHaveText(
    "Not compared yet: nothing here says whether my A and Fits fit together.",
  );
  await app.click("Check duality");
  await expect(app.editor).toContainText('claim Fits2 = "my A" dual Fits;');
  await app.click("Show me");
  await expect(app.runStatus).toContainText("They differ.");

  await app.write("type Old = &{ buy }; type New = &{ buy, rent };");
  await app.click("Check subtyping");
  await expect(app.verdict).toContainText("Holds");
  await app.click("Undo");
  await expect(app.verdict).toContainText("Not compared yet");

  await app.write("type S = !int;");
  await expect(app.verdict).toContainText("has no verdict on its own");
  await expect(app.button("Check duality")).toHaveCount(0);
});
