import assert from "node:assert/strict";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { test } from "node:test";

import { ADD_TARGET, DEBIAN, Machine } from "./machine.ts";

const OFFLINE = { rustup: "echo 'error: could not download' >&2; exit 1" };
const ADVICE = /rustup target add wasm32-unknown-unknown/;

function build(machine: Machine, variables: Record<string, string> = {}): void {
  const { status, stderr } = machine.run("scripts/build", variables);
  assert.equal(status, 0, stderr);
}

test("a path with a space reaches the compiler as one flag, after the user's own", (context) => {
  const machine = new Machine(context, { rustup: ADD_TARGET });
  const { home } = machine;
  const ours = [
    "-Ctarget-feature=+simd128",
    `--remap-path-prefix=${home}=~`,
    `--remap-path-prefix=${home}/.cache/rendez=tools`,
  ];
  build(machine);
  assert.deepEqual(machine.rustFlags(), ours);
  build(machine, { RUSTFLAGS: " -C  debuginfo=1" });
  assert.deepEqual(machine.rustFlags(), ["-C", "debuginfo=1", ...ours]);
  build(machine, { CARGO_ENCODED_RUSTFLAGS: "-L\x1f/a b", RUSTFLAGS: "-g" });
  assert.deepEqual(machine.rustFlags(), ["-L", "/a b", ...ours]);
});

test("where rustup supplies the target, apt is left alone", (context) => {
  const machine = new Machine(context, { ...DEBIAN, rustup: ADD_TARGET });
  build(machine);
  assert.equal(machine.read("compiler"), `${machine.home}/bin/rustc\n`);
  assert.doesNotMatch(machine.read("calls"), /apt-get/);
});

for (const [name, commands] of Object.entries<Record<string, string>>({
  "without rustup or apt": {},
  "with a failing rustup and no apt": OFFLINE,
  "with a rustup that serves another compiler": { rustup: "" },
})) {
  test(`${name}, the build names the target before it builds any tool`, (context) => {
    const machine = new Machine(context, commands);
    const { status, stderr } = machine.run("scripts/build");
    assert.equal(status, 1);
    assert.match(stderr, ADVICE);
    assert.doesNotMatch(stderr, /Debian|-web/);
    assert.doesNotMatch(machine.read("calls"), /cargo/);
  });
}

test("when rustup fails, Debian's compiler is unpacked once, and the user's own stays", (context) => {
  const machine = new Machine(context, { ...DEBIAN, ...OFFLINE });
  assert.match(machine.run("scripts/build").stderr, /rustup says: error: could not download/);
  assert.doesNotMatch(machine.read("calls"), /removed rustc/);
  assert.deepEqual(machine.read("calls").match(/^apt-get (install|satisfy).*/gm), [
    "apt-get satisfy -y -qq --no-remove --no-install-recommends gcc | clang,libc6 (>= 2.34),libgit2-1.5,libllvm22,lld-22",
  ]);
  const unpacked = `${machine.home}/.cache/rendez/debian-rust-unpacked`;
  assert.equal(machine.read("compiler"), `${unpacked}/usr/bin/rustc\n`);
  assert.ok(machine.read("environment").includes(`LD_LIBRARY_PATH=${unpacked}/usr/lib/arch\n`));
  assert.match(machine.read("environment"), /^CARGO_UNSTABLE_BUILD_STD=std/m);

  const updates = (): number | undefined => machine.read("calls").match(/apt-get update/g)?.length;
  build(machine);
  assert.equal(updates(), 1);
  // As with a cache that was brought from another machine.
  rmSync(`${machine.home}/bin/wasm-ld-22`);
  build(machine);
  assert.equal(updates(), 2);
});

for (const step of ["update", "download", "satisfy"]) {
  test(`when apt's ${step} fails too, the build names the target and leaves nothing half done`, (context) => {
    const apt = `[ "$1" != ${step} ] || exit 100\n${DEBIAN["apt-get"]}`;
    const machine = new Machine(context, { ...DEBIAN, ...OFFLINE, "apt-get": apt });
    const { status, stderr } = machine.run("scripts/build");
    assert.equal(status, 1);
    assert.match(stderr, ADVICE);
    assert.deepEqual(readdirSync(`${machine.home}/.cache/rendez`), []);
  });
}

/** A machine on which the tests lack only Graphviz and SPIN. */
const NEARLY_READY = {
  rustup: ADD_TARGET,
  ...Object.fromEntries(
    "chromium chromium-headless-shell firefox-esr WebKitWebDriver xvfb-run go gcc kpsewhich"
      .split(" ")
      .map((name) => [name, ""]),
  ),
};

test("no other tool is installed at the cost of a package either", (context) => {
  const machine = new Machine(context, { ...NEARLY_READY, "apt-get": '[ "$1" = update ]' });
  const { status, stderr } = machine.run("scripts/test");
  assert.equal(status, 1);
  assert.match(stderr, /apt could not add graphviz spin, so please install dot, spin/);
  assert.match(machine.read("calls"), /apt-get install .*--no-remove .*graphviz spin/);
});

test("a script names the packages before it runs apt", (context) => {
  const apt = 'echo "apt runs" >&2; exit 1';
  const tests = new Machine(context, { ...NEARLY_READY, "apt-get": apt }).run("scripts/test");
  assert.match(tests.stderr, /Installing Debian packages, as root: graphviz spin\napt runs/);
  const site = new Machine(context, { "apt-get": apt }).run("scripts/build");
  assert.match(site.stderr, /installed, as root.\napt runs/);
});

for (const [name, sudo] of Object.entries<Record<string, string>>({
  "without sudo": {},
  "where sudo refuses": { sudo: "exit 1" },
})) {
  test(`${name}, a script says what to install and leaves apt alone`, (context) => {
    const user = { ...DEBIAN, ...sudo, id: "echo 1000" };
    const advice = {
      "scripts/test": /run as root: apt-get install --no-install-recommends graphviz spin\n/,
      "scripts/build": ADVICE,
    };
    for (const [script, expected] of Object.entries(advice)) {
      const machine = new Machine(context, script === "scripts/test" ? { ...user, ...NEARLY_READY } : user);
      const { status, stderr } = machine.run(script);
      assert.equal(status, 1);
      assert.match(stderr, expected);
      assert.doesNotMatch(machine.read("calls"), /apt-get/);
    }
  });
}

test("only scripts/dev compiles Trunk, and both build with the same profile and the same last step", (context) => {
  const machine = new Machine(context, { rustup: ADD_TARGET });
  build(machine);
  const calls = machine.read("calls");
  assert.doesNotMatch(calls, /trunk/);
  const page = readFileSync("web/index.html", "utf8");
  const profile = /data-cargo-profile-release="(.*?)"/.exec(page)?.[1] ?? "";
  assert.match(calls, new RegExp(`^cargo build .*rendez-web .*--profile ${profile}$`, "m"));
  assert.match(page, /data-wasm-opt="0"/);
  const hook = /^command_arguments = (.*)/m.exec(readFileSync("Trunk.toml", "utf8"))?.[1] ?? "";
  assert.ok(calls.endsWith(`node ${(JSON.parse(hook) as string[]).join(" ")}\n`), calls);

  const flags = machine.rustFlags();
  assert.equal(machine.run("scripts/dev").status, 0);
  assert.match(machine.read("calls"), /^trunk serve /m);
  assert.deepEqual(machine.rustFlags(), flags);
});
