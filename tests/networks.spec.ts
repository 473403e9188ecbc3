// The four networks: their verdicts, their queues, and runs in which messages pass each other.

import { expect, link, test, UNDECIDED, type Playground } from "./playground.ts";

const NAMES = ["Rendezvous", "FIFO", "Mailbox", "Unordered"];
const TWO_SENDERS = "p -> q : a . r -> q : b";

const queues = (app: Playground) => app.page.getByRole("list", { name: "Queues" }).getByRole("listitem");

async function expectMarks(app: Playground, ...verdicts: string[]) {
  for (const [at, name] of NAMES.entries())
    await expect(app.button(name)).toHaveAccessibleDescription(new RegExp(`^${verdicts[at]} (under|over) `));
}

async function exported(app: Playground, group: string, name: string) {
  await app.click("Export");
  await app.page.getByRole("group", { name: group }).getByRole("button", { name }).click();
  return app.page.getByRole("textbox", { name: "Exported text" });
}

/** Runs in the page: whether the shafts of two arrows meet between their ends. */
function arrowsMeet(): boolean {
  const shafts = [...document.querySelectorAll<SVGPathElement>(".message:not(.offer) .shaft")];
  const ends = shafts.map((it) => [it.getPointAtLength(0), it.getPointAtLength(it.getTotalLength())]);
  const side = ([a, b]: DOMPoint[], c: DOMPoint) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const parts = (line: DOMPoint[], [c, d]: DOMPoint[]) => side(line, c) * side(line, d) < 0;
  return ends.some((one) => ends.some((other) => parts(one, other) && parts(other, one)));
}

test("the switch marks all four verdicts, by shape too, and follows the text", async ({ app }) => {
  await app.open(link({ source: TWO_SENDERS }));
  await expectMarks(app, "Realizable", "Realizable", "Not realizable", "Realizable");
  const shape = (name: string) => app.button(name).locator("path").getAttribute("d");
  expect(await shape("Mailbox")).not.toBe(await shape("FIFO"));
  await app.click("Mailbox");
  await expect(app.verdict).toHaveText(
    "Not realizable over mailboxes, though it works under rendezvous: another message can reach the mailbox first.",
  );
  await app.write("(p -> q : more)* . p -> q : done");
  await expectMarks(app, "Realizable", "Realizable", "Realizable", "Not realizable");
  await app.open("#example=circular-wait");
  await expectMarks(app, "Deadlocks", "Deadlock-free", "Deadlock-free", "Deadlock-free");
  await app.click("FIFO");
  await expect(app.verdict).toContainText("because a sender must wait for its receiver");
  await app.open("#example=delegation");
  await expectMarks(app, "Deadlock-free", "Deadlock-free", "Deadlock-free", "Deadlock-free");
});

test("a link carries each network, with its run", async ({ app }) => {
  await app.open(link({ source: TWO_SENDERS }));
  await app.click("p → q : a");
  for (const name of [...NAMES.slice(1), "Rendezvous"]) {
    await app.click(name);
    await app.open((await app.shared()).slice(app.url.length));
    await expect(app.button(name)).toHaveAttribute("aria-pressed", "true");
    await expect(app.position).toHaveText(name === "Rendezvous" ? "Step 1" : "Step 2");
  }
});

test("each network has its own queues", async ({ app }) => {
  await app.open(link({ source: TWO_SENDERS, network: "fifo" }));
  await app.click("r sends b to q");
  await app.click("p sends a to q");
  await expect(queues(app)).toHaveText(["p → qa", "r → qb"]);
  await app.click("Unordered");
  await expect(queues(app)).toHaveText(["q's baga from pb from r"]);
  await expect(app.button("q receives a from p")).toBeVisible();
  await app.click("Mailbox");
  await expect(queues(app)).toHaveText(["q's mailboxb from ra from p"]);
  await expect(app.page.locator(".blocked")).toContainText("r's b comes first");
  await app.click("Rendezvous");
  await expect(queues(app)).toHaveCount(0);
});

test("Figure 1 fails over FIFO, and Condition (X) stays folded", async ({ app }) => {
  await app.open("#example=figure-1");
  await app.click("FIFO");
  await expect(app.verdict).toContainText(
    "though it works under rendezvous: a queue takes a message that its receiver would have refused",
  );
  await app.click("Show me");
  await expect(app.runStatus).toContainText("m2 from r is never read");
  await expect(queues(app)).toHaveText(["p → qempty", "r → qm2"]);
  await expect(app.page.locator(".message.in-flight")).toHaveText("m2");
  await app.click("Why?");
  await expect(app.page.getByText("Condition (X)")).toBeHidden();
  await app.page.getByText("Theory").click();
  await expect(app.page.getByText("Condition (X)")).toBeVisible();
});

test("a send that only the bound holds back is not folded away", async ({ app }) => {
  const source = "customer -> shop : order . customer -> shop : payment";
  await app.open(link({ source, network: "fifo", bound: 1 }));
  await app.click("customer sends order to shop");
  await expect(app.page.locator(".blocked:visible")).toHaveText(
    "customer sends payment to shop (the bound is 1)",
  );
});

test("a full queue holds a send back until the bound is raised", async ({ app }) => {
  await app.open(link({ source: "p -> q : a . p -> q : b", network: "fifo", bound: 1 }));
  await app.click("p sends a to q");
  await expect(app.page.locator(".blocked")).toContainText("the bound is 1");
  await expect(app.button("p sends b to q")).toHaveCount(0);
  await app.page.getByLabel("Bound").fill("2");
  await app.press("Tab");
  await expect(app.button("p sends b to q")).toBeVisible();
});

test("a counterexample is played and stepped past the bound", async ({ app }) => {
  const source = "(p -> q : a . p -> q : a . p -> q : a . p -> q : a) + q -> p : b";
  for (const keys of [["s"], Array<string>(5).fill("ArrowRight")]) {
    await app.open(link({ source, network: "fifo", bound: 1 }));
    await app.press(...keys);
    await expect(app.runStatus).toContainText("Deadlock.");
    await expect(queues(app)).toHaveText(["p → qaaaa", "q → pb"]);
  }
});

test("Show me plays a run in which a message is never read", async ({ app }) => {
  await app.open("#example=never-read");
  await app.click("Show me");
  await expect(app.runStatus).toContainText(/Never read\..*stop from u is never read/);
  await expect(app.page.locator(".message.unread")).toHaveText("stop");
  await app.press("1");
  await expect(app.runStatus).toContainText("Never read.");
});

test("someone who has finished with a message unread is not called stuck", async ({ app }) => {
  for (const [example, tags] of [
    ["both-send", ["unread message", "unread message"]],
    ["figure-1-fifo", ["stuck"]],
  ] as const) {
    await app.open(`#example=${example}`);
    await app.click("Show me");
    await expect(app.page.locator(".local .trouble")).toHaveText([...tags]);
  }
});

test("arrows meet where messages cross or overtake, and not otherwise", async ({ app }) => {
  for (const example of ["both-send", "crossing", "early-goodbye"]) {
    await app.open(`#example=${example}`);
    await app.press("s", "End");
    expect(await app.page.evaluate(arrowsMeet), example).toBe(true);
  }
  await expect(app.page.locator(".overtaking text")).toHaveText(["overtakes", "more"]);
  await expect(await exported(app, "Run", "Mermaid")).toHaveValue(/receives done, which overtakes more/);
  await app.open(link({ source: "p -> q : a . p -> q : b . p -> q : c", network: "fifo" }));
  await app.click("Run");
  for (const label of "abc") await app.click(`p sends ${label} to q`);
  await app.click("q receives a from p");
  expect(await app.page.evaluate(arrowsMeet)).toBe(false);
  await expect(app.page.locator(".overtaking")).toHaveCount(0);
});

test("the model for SPIN is of the chosen network", async ({ app }) => {
  const channels = {
    rendezvous: "c0_1 = [0]",
    fifo: "c0_1 = [3]",
    mailbox: "box1 = [3]",
    unordered: "m0 = [3]",
  };
  for (const [network, channel] of Object.entries(channels)) {
    await app.open(link({ source: TWO_SENDERS, network }));
    const text = await exported(app, "Projections", "Promela");
    await expect.poll(() => text.inputValue()).toContain(`chan ${channel}`);
  }
});

test("what is unknown over queues offers a longer search, and the bound raises itself", async ({ app }) => {
  await app.open(link({ source: UNDECIDED, network: "fifo", budget: 1000 }));
  await expectMarks(app, "Unknown", "Unknown", "Unknown", "Unknown");
  await expect(app.button("Search longer")).toBeVisible();
  const source = "system S { p = q!a . q!a . q?b . q?b; q = p!b . p!b . p?a . p?a; }";
  await app.open(link({ source, network: "fifo", bound: 1 }));
  await expect(app.verdict).toContainText("Deadlock-free over FIFO channels.");
});

test("the properties follow the network, and each that fails plays its run", async ({ app }) => {
  await app.open("#example=sliding-window");
  await expect(app.page.locator(".properties .good")).toHaveText(["safe", "live"]);
  await app.click("not terminating");
  await expect(app.runStatus).toContainText(/^Not terminating\..*repeated for ever/);
  await app.open(link({ source: "system S { p = q!a . q!b; q = p?b . p?a; }", network: "unordered" }));
  await expect(app.page.locator(".properties .good")).toHaveText(["live", "terminating"]);
  await app.click("not safe");
  await expect(app.runStatus).toContainText(/^Not safe\..*refuses a/);
  await expect(app.position).toHaveText("Step 1");
  await app.click("FIFO");
  await app.click("not live");
  await expect(app.runStatus).toContainText(/^Not live\..*never reads a/);
});

test("the switch fits a phone", async ({ app }) => {
  await app.page.setViewportSize({ width: 360, height: 740 });
  await app.open("#example=two-senders");
  for (const name of NAMES) await expect(app.button(name)).toBeInViewport({ ratio: 1 });
});
