// A sequence diagram on the page, in its author's terms: its names, its needs and its directives.

import { expect, link, test } from "./playground.ts";

const LOGIN = `sequenceDiagram
  participant C as Web client
  participant A as Auth server
  participant R as Record store
  participant L as Audit log
  C->>A: login
  A->>A: check password
  alt known
    A-->>C: token
    R->>L: opened
  else unknown
    A-->>C: denied
    R->>L: blocked
  end
`;

test("a need is shown in the diagram's names, and its fix ends the alarm", async ({ app }) => {
  const other = "sequenceDiagram\np->>q: bye\n";
  const source = `# Login\n\n\`\`\`mermaid\n${LOGIN}\`\`\`\n\n# Logout\n\n\`\`\`mermaid\n${other}\`\`\`\n`;
  await app.open(link({ source, item: "Diagram1" }));
  await expect(app.verdict).toContainText("it works only if Record store knows “known” from “unknown”");
  const need = app.page.getByRole("list", { name: "Needs" }).getByRole("listitem");
  await expect(need).toContainText("11:3Login works only if Record store knows");
  for (const text of ["Web client", "check password", "alt known", "else unknown"]) {
    await expect(app.diagram("Sequence diagram")).toContainText(text);
  }
  await expect(app.page.getByRole("option", { name: /Logout/ })).toBeAttached();

  await app.click("Add %% rendez: known");
  await expect(app.editor).toContainText("%% rendez: known");
  await expect(app.verdict).toContainText("Realizable");
  await expect(need).toHaveCount(0);

  // The stepper keeps to what is known, and has no move for the telling.
  await app.click("Web client → Auth server : login");
  await app.click("Auth server → Web client : token");
  const moves = app.page.getByRole("group", { name: "Next moves" }).getByRole("button");
  await expect(moves).toHaveText([/Record store → Audit log : opened/]);
});

test("the switch follows a diagram's network, and can still be moved", async ({ app }) => {
  await app.open(link({ source: "sequenceDiagram\n%% rendez: network mailbox\na->>c: x\nb->>c: y\n" }));
  await expect(app.button("Mailbox")).toHaveAttribute("aria-pressed", "true");
  await expect(app.verdict).toContainText("Not realizable over mailboxes");
  await app.click("Rendezvous");
  await expect(app.verdict).toContainText("Realizable: together");
});
