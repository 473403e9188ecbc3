//! Documents of which it is easy to say something false.

use rendez::{Document, Network, Options, Severity, Status, WitnessKind};

use crate::{check, check_on, files, read, rendez};

#[test]
fn each_sample_gets_a_true_report() {
    let reports = files("misleading").into_iter().map(|file| {
        let source = std::fs::read_to_string(&file).unwrap();
        let network =
            source.lines().next().unwrap().strip_prefix("// network: ").unwrap();
        let output = rendez(&["check", "--network", network, "-"], &source);
        let name = file.file_stem().unwrap().display();
        format!(
            "=== {name} (exit status {})\n{}{}",
            output.status, output.stderr, output.stdout
        )
    });
    insta::assert_snapshot!(reports.collect::<Vec<String>>().join("\n"));
}

/// The blame, and the source with its places in square brackets.
fn blamed(source: &str, network: Network) -> (String, String) {
    let blame = check_on(source, network).witness.unwrap().blame.unwrap();
    let mut marked = source.to_owned();
    for place in blame.places.iter().rev() {
        marked.insert(place.end, ']');
        marked.insert(place.start, '[');
    }
    (blame.text, marked)
}

#[test]
fn blame_marks_the_occurrence_that_the_run_took() {
    let cases = [
        (
            "protocol H = p -> q : a . [r -> q : b]; protocol G = r -> q : b . q -> p : go . H;",
            Network::Mailbox,
        ),
        (
            "protocol I = p -> q : a . [r -> q : b]; protocol H = q -> p : go . I; protocol G = r -> q : b . H;",
            Network::Mailbox,
        ),
        (
            "r -> t : b . t -> p : go . (p -> q : a . r -> t : a + p -> q : b . [r -> t : b])",
            Network::Rendezvous,
        ),
        (
            "x -> y : b || r -> q : b . q -> p : go . p -> q : a . [r -> q : b]",
            Network::Mailbox,
        ),
    ];
    for (marked, network) in cases {
        assert_eq!(blamed(&marked.replace(['[', ']'], ""), network).1, marked);
    }
}

#[test]
fn blame_says_whose_message_it_means() {
    let cases = [
        (
            "p -> q : a . r -> q : a",
            Network::Mailbox,
            "r does not know whether p's `a` has reached q yet.",
        ),
        (
            "p -> q : m + q -> p : m",
            Network::Fifo,
            "q does not know that p's `m` is already on its way.",
        ),
        (
            "(p -> q : more)* . p -> q : done",
            Network::Unordered,
            "q does not know whether it is time for p's `done`.",
        ),
    ];
    for (source, network, text) in cases {
        assert_eq!(blamed(source, network).0, text);
    }
}

#[test]
fn the_veto_that_is_lost_need_not_be_of_the_last_step() {
    let source = "buyer -> shop : order . shop -> bank : charge . bank -> shop : {
        paid . shop -> buyer : receipt . depot -> buyer : parcel,
        declined . shop -> buyer : sorry }";
    let witness = check_on(source, Network::Fifo).witness.unwrap();
    let veto = witness.explanation.last().unwrap();
    assert!(
        veto.starts_with("In a rendezvous buyer would refuse")
            && veto.contains("`parcel`"),
        "{veto}"
    );
    assert_eq!(
        witness.blame.unwrap().text,
        "depot does not know whether buyer can take `parcel`."
    );
}

/// Who is stranded, or whose message.
fn stranded(source: &str, network: Network) -> Vec<String> {
    let report = check_on(source, network);
    assert_eq!(report.status(), Status::Holds, "{source}");
    let found = report.stranded.into_iter().flat_map(|stranding| stranding.found);
    found
        .map(|one| one.unread.map_or(one.who, |message| message.to_string()))
        .collect()
}

#[test]
fn whoever_is_stranded_is_named_on_every_network() {
    let clock = "c = rec X . d!tick . d?tock . X; d = rec X . c?tick . c!tock . X;";
    let system = format!("system A {{ p = q?a . q!b; q = p?b . p!a; {clock} }}");
    let protocol = "p -> q : { a . q -> r : x, b . rec X . p <-> q : c . X }";
    for &network in Network::ALL {
        assert_eq!(stranded(&system, network), ["p", "q"]);
        assert_eq!(stranded(protocol, network), ["r"]);
        assert!(stranded("p -> q : a . rec X . q <-> r : b . X", network).is_empty());
    }
}

#[test]
fn a_sender_that_may_run_ahead_without_bound_leaves_nothing_open() {
    let pipeline = "system A { p = rec X . q!a . X; q = rec X . p?a . r!b . X; r = rec X . q?b . X; }";
    for &network in Network::ALL {
        assert_eq!(check_on(pipeline, network).stranded, None, "{network:?}");
    }
    let deaf = "system A { p = rec X . q!a . X; q = end; r = p?c; }";
    assert_eq!(stranded(deaf, Network::Fifo), ["r", "p → q : a"]);
}

#[test]
fn a_large_part_does_not_hide_a_stranded_participant() {
    let seat = |at: usize| {
        let (left, right) = ((at + 19) % 20, (at + 1) % 20);
        let (low, high) = (at.min(right), at.max(right));
        format!(
            "p{at} = rec X . f{low}!take . f{high}!take . f{low}!put . f{high}!put . X;
            f{at} = rec X . p{at}?take . p{at}?put . X + p{left}?take . p{left}?put . X;"
        )
    };
    let table: String = (0..20).map(seat).collect();
    let mut options = Options::default();
    options.budget = 2_000_000;
    let document = read(&format!("system A {{ {table} y = z?m; z = end; }}"));
    let stranding = document.check(&options).items.remove(0).stranded.unwrap();
    assert_eq!(stranding.found[0].who, "y");
}

#[test]
fn an_overflow_is_found_beside_a_clock_that_counts() {
    for test in ["", "if n > 0 then x!tick . Tick(x, n + 1) else"] {
        let source = format!(
            "type Clock = rec t . ⊕tick . t;
            def Tick(x : Clock, n : int) = {test} x!tick . Tick(x, n + 1);
            def Double(x : Clock, n : int) = x!tick . Double(x, n * 2);
            def Tock(x : dual(Clock)) = x?tick . Tock(x);
            process Main = new c d : Clock in new e f : Clock in
              Tick(c, 1) | Tock(d) | Double(e, 1) | Tock(f);"
        );
        let mut options = Options::default();
        options.budget = 2_000_000;
        let report = read(&source).check(&options).items.pop().unwrap();
        assert_eq!(report.status(), Status::Fails, "{}", report.summary);
        let witness = report.witness.unwrap();
        assert_eq!((witness.kind, witness.run.len()), (WitnessKind::Failure, 63));
    }
}

#[test]
fn the_progress_theorem_promises_nothing_of_arithmetic_that_was_not_followed() {
    let report = |start: u32| {
        let document = read(&format!(
            "protocol G = rec X . p -> q : a(int) . X;
            def P(x : G@p, n : int) = x[q]!a(1 / n) . P(x, n - 1);
            def Q(x : G@q) = x[p]?a(y) . Q(x);
            process Main = new s : G in P(s[p], {start}) | Q(s[q]);"
        ));
        let mut options = Options::default();
        options.budget = 100_000;
        document.check(&options).items.pop().unwrap()
    };
    assert!(report(3).process.unwrap().failure);
    let far = report(1_000_000);
    assert!(
        far.budget_ran_out && far.summary.contains("unless its arithmetic fails"),
        "{far:?}"
    );
}

#[test]
fn a_listener_beside_a_clock_is_not_stranded() {
    let source = "protocol G = p -> q : { a . q -> r : x, b };
        type Clock = rec t . ⊕tick . t;
        def Tick(x : Clock) = x!tick . Tick(x);
        def Tock(x : dual(Clock)) = x?tick . Tock(x);
        process Main = new s : G in new c d : Clock in Tick(c) | Tock(d)
          | s[p][q]!a + s[p][q]!b | s[q][p]?a . s[q][r]!x + s[q][p]?b | s[r][q]?x;";
    assert_eq!(check(source).stranded, None);
}

#[test]
fn lin_means_nothing_and_any_other_qualifier_is_named() {
    let cases = [
        ("type S = lin !int . end;", "type S = !int . end;"),
        ("type S = !int . lin ?bool . un end;", "type S = !int . ?bool . end;"),
        (
            "type S = rec t . lin &{ a : t, b : un end };",
            "type S = rec t . &{ a : t, b : end };",
        ),
        ("type S = lin +{ a, b };", "type S = +{ a, b };"),
        ("type S = !(lin ?int);", "type S = !(?int);"),
        ("type S = !int; type T = lin S;", "type S = !int; type T = S;"),
        ("def D(x : lin !int) = x!(1);", "def D(x : !int) = x!(1);"),
        (
            "process P = new x y : lin !int in x!(1) | y?(n);",
            "process P = new x y : !int in x!(1) | y?(n);",
        ),
        ("lin !int . end", "!int . end"),
    ];
    for (source, plain) in cases {
        if source.contains("un end") {
            let document = Document::parse(source, None);
            let error = &document.diagnostics()[0];
            assert!(
                error.label.message.contains("`un` cannot stand here"),
                "{source}: {error:?}"
            );
            assert_eq!(error.fix.as_ref().unwrap().apply(source).unwrap(), plain);
            continue;
        }
        let meaning = |text: &str| {
            let is_type = text.starts_with("type") && !text.contains("!(");
            let document = read(text);
            let picture = is_type.then(|| {
                document.export(rendez::Target::Dot, &Default::default()).unwrap()
            });
            (picture, document.check(&Default::default()).status())
        };
        assert_eq!(meaning(source), meaning(plain), "{source}");
    }
    // Without its qualifier this would be another type, so there is no fix.
    let shared = Document::parse("type S = un !int . end;", None);
    let error = &shared.diagnostics()[0];
    assert!(error.label.message.contains("`un`") && error.fix.is_none(), "{error:?}");
}

#[test]
fn lin_and_un_are_still_names() {
    read("type T = p : lin!a . un?b; system A { lin = un!a; un = lin?a; }");
    let document = Document::parse("type T = p : lin!a . un?b + ;", None);
    let errors = document
        .diagnostics()
        .iter()
        .filter(|one| one.severity == Severity::Error);
    let messages: Vec<&String> = errors.map(|error| &error.label.message).collect();
    assert!(messages.len() == 1 && messages[0].starts_with("Expected"), "{messages:?}");
}

#[test]
fn a_new_with_no_type_says_what_to_write() {
    let cases = [
        ("(ν a b) (a!(1) | b?(x))", "`(ν a b : S)`"),
        ("(νa b) (a!(1) | b?(x))", "`(νa b : S)`"),
        ("new a b in a!(1) | b?(x)", "`new a b : S in …`"),
        ("new s in s[p]!m", "`new s : G in …`"),
        ("(νs) s[p]!m", "`(νs : G)`"),
        ("new s G in s[p]!m", "Expected `:` before `G`"),
    ];
    for (process, expected) in cases {
        let source = format!("protocol G = p -> q : m; process P = {process};");
        let document = Document::parse(&source, None);
        let error = &document.diagnostics()[0];
        assert!(error.label.message.contains(expected), "{error:?}");
        let fixed = error.fix.as_ref().and_then(|fix| fix.apply(&source));
        assert_eq!(fixed.is_some(), process.contains(" G "), "{fixed:?}");
    }
}
