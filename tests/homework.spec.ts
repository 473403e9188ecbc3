import { readFileSync } from "node:fs";

import { Playground, expect, link, test } from "./playground.ts";

const GUESS = "protocol G = p -> q : a . r -> t : a + p -> q : b . r -> t : b;";
const told = (a: string, b: string) =>
  `protocol G = p -> q : { a . q -> r : ${a} . r -> t : a, b . q -> r : ${b} . r -> t : b };`;
const HEADER = "//! title: Tell r\n//! try: Repair `G`.\n//! verdict: G realizable\n//! extends: G\n";
const EXERCISE = `${HEADER}${GUESS}\n//! solution\n${told("secretA", "secretB")}\n`;
const SECOND = "//! title: View\n//! projection: T = H@q\nprotocol H = p -> q : hi;\n";

const field = (app: Playground, name: string) => app.page.getByRole("textbox", { name, exact: true });
const grade = (app: Playground) => app.page.locator(".grade");
const fragment = (address: string) => address.slice(address.indexOf("#"));

async function saved(app: Playground, button: string) {
  const [download] = await Promise.all([app.page.waitForEvent("download"), app.click(button)]);
  return readFileSync(await download.path(), "utf8");
}

test("from writing an exercise to grading its answers", async ({ app, browser }) => {
  await app.open();
  await app.click("Examples");
  await app.click(/^Write an exercise/);
  const review = app.page.getByRole("group", { name: "Review" });
  await expect(review).toHaveText("The solution passes.");
  await app.click("Header help");
  await expect(app.page.getByRole("dialog")).toContainText("//! projection: T = G@p");
  await app.click("Close");
  await app.write(EXERCISE.replace("extends", "extend"));
  await expect(review).toContainText("Line 4: A header has no key extend.");
  await app.write(EXERCISE.replace("secretB", "secretA"));
  await expect(review).toContainText("The solution does not pass. G has to be realizable.");
  await app.write(EXERCISE);
  await expect(review).toHaveText("The solution passes.");
  await expect(app.verdict).toContainText("Not realizable");
  await app.page.keyboard.type("// ");
  await expect(app.verdict).toContainText("Realizable");
  await app.click("Hand out");
  const task = await field(app, "Link").inputValue();
  expect(await saved(app, "Save as a file")).toBe(`${HEADER}${GUESS}\n`);
  expect(await saved(app, "Save with the solution")).toContain("secretA");
  expect(app.page.url()).not.toContain("#v1");
  await app.click("Close");

  const context = await browser.newContext();
  const student = new Playground(await context.newPage(), app.url);
  await student.open(fragment(task));
  await expect(student.page.locator(".task")).toHaveText("Exercise. Repair G.");
  await expect(student.button("Show solution")).toHaveCount(0);
  await student.click("Edit task");
  await expect(student.editor).toHaveText(HEADER.replaceAll("\n", "") + GUESS);
  await student.click("Try it");
  await student.write("protocol G = p -> q : { a, b } . r -> t : { a, b };");
  await expect(grade(student)).toContainText("which must not happen there");
  await student.click("Play the run");
  await expect(student.position).toHaveText("Step 2");
  await student.write(told("x", "y"));
  await expect(grade(student)).toHaveText("Solved.");
  await student.page.reload();
  await expect(student.editor).toHaveText(told("x", "y"));
  expect(await student.page.evaluate(() => localStorage.getItem("rendez.v1.drafts"))).toBeNull();
  await student.click("Hand in");
  await field(student, "Your name").fill("=Ann");
  await expect(student.page.getByRole("row")).toHaveText("Tell rSolved");
  const answer = await field(student, "Link").inputValue();
  expect(await saved(student, "Save as a file")).toContain(`//! student: =Ann\n${told("x", "y")}`);
  await student.open(fragment(answer));
  await expect(student.page.locator(".lesson")).toContainText("Handed in by =Ann.");
  await expect(grade(student)).toHaveText("Solved.");
  await context.close();

  const forged = link({ source: `//! title: Tell r\n//! verdict: G unrealizable\n${GUESS}` });
  await app.click("Grade answers");
  await field(app, "Links to grade").fill(
    `${answer.slice(0, 90)}\n> ${answer.slice(90)}\nCy: ${answer.slice(0, -9)}\nBob ${app.url}${forged}`,
  );
  await app.click("Grade");
  await expect(app.page.getByRole("row")).toHaveText([
    "Line 1 (=Ann)Passed",
    /^BobFailedG has to be realizable\. /,
    /^CyUnreadableThis link is cut off/,
  ]);
  expect(await saved(app, "Save as CSV")).toContain(
    "\r\nLine 1,'=Ann,passed,1,passed,\r\nCy,,failed,0,failed,\"Unreadable: ",
  );
});

test("a sheet keeps the work on each exercise, and a hand-in leaves the reader's alone", async ({ app }) => {
  const sheet = link({ source: `${HEADER}${GUESS}\n${SECOND}` });
  await app.open(sheet);
  await app.write(told("x", "y"));
  await app.click("Next exercise");
  await expect(grade(app)).toHaveText("Not yet. The document still needs T.");
  await app.page.reload();
  await app.click("Hand in");
  await expect(app.page.getByRole("row")).toHaveText(["Tell rSolved", /^ViewNot yet/]);
  await app.open(link({ source: `${HEADER}${GUESS}\n//! answer\nprotocol G = end;\n` }));
  await expect(app.editor).toHaveText("protocol G = end;");
  await app.write("protocol G = p -> q : edited;");
  await expect(app.page.locator(".handed-in")).toHaveText("Handed in, and changed here since.");
  await app.open(sheet);
  await expect(app.editor).toHaveText(told("x", "y"));
});

test("work in progress asks for lasting storage, and can be saved as a copy", async ({ app }) => {
  let requests = 0;
  await app.page.exposeFunction("countRequest", () => (requests += 1));
  await app.page.addInitScript(
    "globalThis.StorageManager && (StorageManager.prototype.persist = () => countRequest().then(() => false))",
  );
  const reminder = app.page.locator(".keep-copy");
  await app.open(link({ source: `${HEADER}${GUESS}\n${SECOND}` }));
  await expect(reminder).toHaveCount(0);
  expect(requests).toBe(0);
  await app.write(told("x", "x"));
  await app.write(told("x", "y"));
  await app.click("Next exercise");
  await expect(reminder).toContainText("after a week away");
  expect(requests).toBe(1);
  const copy = await saved(app, "Save a copy");

  await app.page.evaluate(() => [localStorage, sessionStorage].forEach((storage) => storage.clear()));
  await app.open();
  const [chooser] = await Promise.all([app.page.waitForEvent("filechooser"), app.click("Open")]);
  await chooser.setFiles({ name: "copy.rdv", mimeType: "text/plain", buffer: Buffer.from(copy) });
  await expect(app.editor).toHaveText(told("x", "y"));
  await expect(app.button("Next exercise")).toBeEnabled();

  await app.open("#lesson=loops");
  await expect(reminder).toHaveCount(0);
  await app.write(GUESS);
  expect(await saved(app, "Save a copy")).toBe(GUESS);
});

test("a saved mail opens the hand-in that it links to", async ({ app }) => {
  const address = app.url + link({ source: `${HEADER}${GUESS}\n//! answer\n${told("x", "y")}` });
  const body = Buffer.from(`Hello,\r\n${address}\r\nThanks`).toString("base64");
  const mail = `Content-Type: text/plain\r\nContent-Transfer-Encoding: base64\r\n\r\n${body}\r\n`;
  await app.open();
  const [chooser] = await Promise.all([app.page.waitForEvent("filechooser"), app.click("Open")]);
  await chooser.setFiles({ name: "week.eml", mimeType: "message/rfc822", buffer: Buffer.from(mail) });
  await expect(app.editor).toHaveText(told("x", "y"));
  await expect(grade(app)).toHaveText("Solved.");
});

test("an opened file is an exercise, and its solution stays out of the address", async ({ app, context }) => {
  await app.open();
  const [chooser] = await Promise.all([app.page.waitForEvent("filechooser"), app.click("Open")]);
  await chooser.setFiles({ name: "week.rdv", mimeType: "text/plain", buffer: Buffer.from(EXERCISE) });
  await app.click("Show solution");
  await expect(grade(app)).toHaveText("This is the solution. It was shown, so it earns no tick.");
  await expect(app.page).toHaveURL(/#v1:/);
  const other = new Playground(await context.newPage(), app.url);
  await other.open(fragment(app.page.url()));
  await expect(other.button("Hand in")).toBeVisible();
  await expect(other.button("Show solution")).toHaveCount(0);
});

test("released homework still opens, with its work", async ({ app }) => {
  await app.open(link({ source: readFileSync("core/tests/frozen/hand-in-v1.txt", "utf8") }));
  await expect(app.page.locator(".handed-in")).toContainText("Zoë");
  await expect(grade(app)).toHaveText("Solved.");
  await app.page.evaluate(
    (stored) =>
      Object.entries(stored).forEach(([key, value]) => localStorage.setItem(key, JSON.stringify(value))),
    JSON.parse(readFileSync("tests/frozen/homework-v1.json", "utf8")),
  );
  await app.click("Examples");
  await app.click(/^Kept/);
  await expect(app.editor).toHaveText("protocol G = p -> q : hi . q -> p : bye;");
  await expect(grade(app)).toHaveText("Solved.");
});

test("a mistyped solution line keeps the link from students", async ({ app }) => {
  await app.open();
  await app.write(EXERCISE.replace("//! solution", "//! Solution:"));
  await app.click("Hand out");
  await expect(app.page.getByRole("dialog")).toContainText("There is no link until line 6 is mended.");
  await expect(field(app, "Link")).toHaveCount(0);
  await app.click("Close");
  await app.write(EXERCISE.replace("//! solution", "// solution"));
  await app.click("Hand out");
  await expect(app.page.getByRole("dialog")).toContainText("That line is missing");
});

test("the writer sees the header's network, has no Repair, and keeps the pasted links", async ({ app }) => {
  await app.open();
  await app.write(`${HEADER}//! network: mailbox\nprotocol G = p -> q : a . r -> q : b;`);
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.button("Repair")).toHaveCount(0);
  await app.click("Grade answers");
  await field(app, "Links to grade").fill("Ann #v1:abc");
  await app.click("Grade");
  await app.click("Close");
  await app.click("Grade answers");
  await expect(field(app, "Links to grade")).toHaveValue("Ann #v1:abc");
  await app.click("Close");
  await app.write(`${HEADER}//! repair: allowed\n${GUESS}`);
  await expect(app.button("Repair")).toBeVisible();
});
