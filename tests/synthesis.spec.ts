// "+ Protocol" goes back from a system to a protocol.

import { expect, link, test } from "./playground.ts";

const SHOP = `system Shop {
  c = s!order . s?{ yes, no };
  s = c?order . (c!yes . d!ship + c!no . d!rest);
  d = s?{ ship, rest };
}`;

test("+ Protocol appends a protocol for the system, and Undo takes it back", async ({ app }) => {
  await app.open(link({ source: SHOP }));
  await app.click("+ Protocol");
  await expect(app.editor).toContainText("s -> c : { yes . s -> d : ship, no . s -> d : rest };");
  await expect(app.verdict).toContainText("Realizable");
  await expect(app.button("+ Protocol")).toHaveCount(0);
  await app.click("Undo");
  await expect(app.editor).not.toContainText("Shop_global");
});

test("+ Protocol converts a system that is in another notation", async ({ app }) => {
  await app.open(link({ source: "s[p]: q(+)hello(Int) . end, s[q]: p&hello(Int) . end" }));
  await app.click("+ Protocol");
  await expect(app.editor).toContainText(/system .*protocol .* = p -> q : hello/);
  await expect(app.verdict).toContainText("Realizable");
});

test("+ Protocol is grey for a system that deadlocks under rendezvous, on any network", async ({ app }) => {
  for (const network of ["rendezvous", "fifo"]) {
    await app.open(link({ source: "system A { p = q!a . q?b; q = p!b . p?a; }", network }));
    await expect(app.button("+ Protocol")).toBeDisabled();
    await expect(app.button("+ Protocol")).toHaveAccessibleDescription(/deadlocks under rendezvous/);
  }
});

test("+ Protocol does not do an exercise", async ({ app }) => {
  await app.open("#lesson=knowledge");
  await app.write(SHOP);
  await expect(app.button("+ Protocol")).toHaveAccessibleDescription(/In an exercise/);
  await app.click("Export");
  const choice = app.page.getByRole("group", { name: "From a system" }).getByRole("button");
  await expect(choice).toHaveAccessibleDescription(/In an exercise/);
});
