//! Repairs, and who is blamed, through the library and the command line.

use rendez::{Network, Options, RepairError, Verdict};

use crate::{check_on, files, read, rendez};

fn on(network: Network) -> Options {
    let mut options = Options::default();
    options.network = network;
    options
}

#[test]
fn small_faults_get_small_repairs_that_read_naturally() {
    let cases = [
        (Network::Rendezvous, 2, "p -> q : a . r -> t : a + p -> q : b . r -> t : b"),
        (Network::Mailbox, 1, "p -> q : a . r -> q : b"),
        (Network::Unordered, 1, "(p -> q : more)* . p -> q : done"),
        (Network::Fifo, 2, "p -> q : hello + q -> p : hi"),
        (
            Network::Rendezvous,
            2,
            "// Who cooks?\nprotocol Meal = c -> k : { fish, soup };\nprotocol G =\n  g -> w : {\n    eat : Meal, // now\n    leave\n  };",
        ),
        (Network::Rendezvous, 2, "(p -> q : a . r -> t : b)*"),
    ];
    let texts = cases.map(|(network, most, source)| {
        let (repairs, blame) = (
            read(source).repair(None, &on(network)).unwrap(),
            check_on(source, network).witness.unwrap().blame.unwrap(),
        );
        assert!(repairs[0].added.len() <= most, "{repairs:?}");
        let places: Vec<&str> = blame
            .places
            .iter()
            .map(|place| &source[place.start..place.end])
            .collect();
        let offered = repairs.iter().map(|repair| {
            format!("--- {}\n{}\n", repair.fix.title, repair.fix.apply(source).unwrap())
        });
        format!(
            "=== {network:?}\n{source}\n{places:?}: {}\n{}",
            blame.text,
            offered.collect::<String>()
        )
    });
    insta::assert_snapshot!(texts.join("\n"));
}

/// The best repair of `source`, as its title and the repaired text.
fn best(source: &str, network: Network) -> String {
    let repairs = read(source).repair(None, &on(network));
    let repairs = repairs.unwrap_or_else(|error| panic!("{source}\n{error}"));
    assert!(repairs.is_sorted_by_key(|repair| repair.added.len()));
    let text = repairs[0].fix.apply(source).unwrap();
    assert_eq!(check_on(&text, network).verdict, Verdict::Realizable, "{text}");
    let lines = text.lines().filter(|line| !line.starts_with("//"));
    format!(
        "--- {network:?}: {}\n{}\n",
        repairs[0].fix.title,
        Vec::from_iter(lines).join("\n")
    )
}

#[test]
fn one_message_at_the_head_of_a_loop_or_after_a_brace_does_for_one_in_each_branch() {
    let texts = files("repairs").into_iter().map(|file| {
        let source = std::fs::read_to_string(file).unwrap();
        let is_mailbox = source.contains("// network: mailbox");
        let network = if is_mailbox { Network::Mailbox } else { Network::Unordered };
        assert_eq!(
            read(&source).repair(None, &on(network)).unwrap()[0].added.len(),
            1,
            "{source}"
        );
        best(&source, network)
    });
    insta::assert_snapshot!(texts.collect::<String>());
}

#[test]
fn a_repair_speaks_of_families_and_values_as_the_text_does() {
    use Network::{Fifo, Mailbox, Rendezvous, Unordered};
    let cases = [
        (Rendezvous, include_str!("../parameters/two-buyers-blind.rdv")),
        (Rendezvous, include_str!("../parameters/pick-untold.rdv")),
        (Fifo, include_str!("../parameters/figure-1.rdv")),
        (Mailbox, include_str!("../parameters/figure-1.rdv")),
        (Fifo, include_str!("../parameters/first-bid.rdv")),
        (Mailbox, "const n = 3; for i in 1..n { w[i] -> m : result }"),
        (
            Rendezvous,
            "const n = 3; c -> m : { yes . for i in 1..n { w[i] -> d : a }, no . for i in 1..n { w[i] -> d : b } }",
        ),
        (
            Fifo,
            "const n = 3; c -> w[1] : { yes . for || i in 1..n { w[i] -> d[i] : a }, no . for || i in 1..n { w[i] -> d[i] : b } }",
        ),
        (
            Rendezvous,
            "protocol T(a, b) = p -> q : { x . a -> b : x, y . a -> b : y };\nprotocol G = T(r, t) . T(t, r);",
        ),
        (
            Unordered,
            "protocol More = c -> s : more . Next;\nprotocol Next = More + c -> s : done;",
        ),
        (Rendezvous, "p -> q : v(x : 0..3) . if x > 1 then r -> t : big"),
        (
            Rendezvous,
            "protocol C(k : 0..2) = if k == 0 then r -> t : go else p -> q : tick . C(k - 1);\nprotocol G = p -> q : { a . C(1), b . C(2) . r -> t : late };",
        ),
    ];
    insta::assert_snapshot!(
        cases.map(|(network, source)| best(source, network)).concat()
    );
}

#[test]
fn a_repair_of_a_family_serves_for_other_sizes() {
    let source = "const n = 2; c -> m : { yes . for || i in 1..n { w[i] -> d[i] : a }, no . for || i in 1..n { w[i] -> d[i] : b } }";
    let options = on(Network::Fifo);
    let text = read(source).repair(None, &options).unwrap()[0]
        .fix
        .apply(source)
        .unwrap();
    for size in 1..5 {
        let report = read(&text).with_constants(&[("n", size)]).unwrap().check(&options);
        assert_eq!(report.items[0].verdict, Verdict::Realizable, "{size} {text}");
    }
}

#[test]
fn each_unrealizable_example_gets_a_repair_or_a_reason() {
    let mut repaired = 0;
    for file in files("../../static/examples") {
        let source = std::fs::read_to_string(&file).unwrap();
        let named = |network: &&Network| {
            source.contains(&format!(
                "//! network: {}",
                format!("{network:?}").to_lowercase()
            ))
        };
        // A diagram is repaired as its translation.
        let written = read(crate::without_header(&source));
        let source = match written.format() {
            rendez::Format::Mermaid => {
                crate::export(written.source(), rendez::Target::Rdv)
            }
            _ => source.clone(),
        };
        let (document, mut options) = (
            read(&source),
            on(Network::ALL.iter().find(named).copied().unwrap_or_default()),
        );
        options.budget /= 10;
        for item in document
            .check(&options)
            .items
            .iter()
            .filter(|item| item.verdict == Verdict::Unrealizable)
        {
            match document.repair(Some(&item.name), &options) {
                Ok(repairs) => {
                    let report = read(&repairs[0].fix.apply(&source).unwrap())
                        .check_item(&item.name, &options);
                    assert_eq!(
                        report.items[0].verdict,
                        Verdict::Realizable,
                        "{}",
                        file.display()
                    );
                    repaired += 1;
                }
                Err(error) => assert!(
                    source.contains("||")
                        || source.contains("automaton")
                        || error == RepairError::Notation,
                    "{}: {error}",
                    file.display()
                ),
            }
        }
    }
    assert!(repaired >= 10, "{repaired}");
}

#[test]
fn the_command_prints_the_repaired_document_or_says_why_not() {
    let repair = |arguments: &[&str], source: &str| {
        rendez(&[&["repair", "-"], arguments].concat(), source)
    };
    let two = "protocol A = p -> q : a . r -> q : b;\nprotocol B = p -> q : c;\n";
    let output = repair(&["--item", "A", "--network", "mailbox"], two);
    assert_eq!(
        (output.status, &*output.stdout),
        (0, &*two.replace(": a", ": a . q -> r : after_a"))
    );
    assert_eq!(output.stderr, "Have q tell r when `a` has arrived.\n");
    assert_eq!(repair(&[], two).stdout, two);
    assert!(
        repair(&["--network", "mailbox"], "sequenceDiagram\np->>q: a\nr->>q: b")
            .stdout
            .contains("q -> r : after_a")
    );
    let split = "p -> q : a . r -> t : a + p -> q : b . r -> t : b";
    for (arguments, source, status) in [
        (&["--item", "C"][..], two, 2),
        (&["--budget", "3000"], split, 3),
        (&["--network", "fifo"], "p -> q : a || q -> p : b", 1),
    ] {
        let output = repair(arguments, source);
        assert_eq!((output.status, &*output.stdout), (status, ""), "{}", output.stderr);
    }
}

#[test]
fn an_error_with_an_obvious_cure_has_a_fix() {
    let g = "protocol Shop = c -> s : { order(int), quit }; ";
    let cases = [
        ("protocol H = Shpo;", "protocol H = Shop;"),
        ("protocl H = Shop;", "protocol H = Shop;"),
        (
            "def D(sock : Shop@s) = sokc[c]?order(n) + sock[c]?quit;",
            "def D(sock : Shop@s) = sock[c]?order(n) + sock[c]?quit;",
        ),
        (
            "def D(x : Shop@s) = x[c]?ordre(n) + x[c]?quit;",
            "def D(x : Shop@s) = x[c]?order(n) + x[c]?quit;",
        ),
        (
            "def D(x : Shop@s) = x[c]?quit;",
            "def D(x : Shop@s) = x[c]?quit + x[c]?order(v1);",
        ),
        (
            "def D(x : &go . &{ a, b }) = x?go . x?a;",
            "def D(x : &go . &{ a, b }) = x?go . (x?a + x?b);",
        ),
        (
            "def D(x : &{ a, b, c }) = x ▷ { a, b };",
            "def D(x : &{ a, b, c }) = x ▷ { a, b } + x?c;",
        ),
        (
            "def D(x : &go . ⊕{ a, b }) = x?go . x!a + x!b;",
            "def D(x : &go . ⊕{ a, b }) = x?go . (x!a + x!b);",
        ),
    ];
    for (typed, meant) in cases {
        let source = format!("{g}{typed}");
        let fix = rendez::Document::parse(&source, None)
            .check(&Options::default())
            .diagnostics
            .remove(0)
            .fix;
        assert_eq!(fix.and_then(|fix| fix.apply(&source)), Some(format!("{g}{meant}")));
        assert_eq!(
            read(&format!("{g}{meant}")).check(&Options::default()).diagnostics,
            []
        );
    }
}
