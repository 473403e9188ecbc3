//! Claims of subtyping on each network.

use rendez::{Limit, Network, Options, Verdict};

use crate::{check_on, read, rendez};

fn over_fifo(source: &str) -> rendez::ItemReport {
    check_on(source, Network::Fifo)
}

/// The claim that the first type of `p` is a subtype of the second.
fn local(subtype: &str, supertype: &str) -> String {
    format!("type T = p : {subtype}; type U = p : {supertype}; claim C = T <: U;")
}

fn binary(subtype: &str, supertype: &str) -> String {
    format!("type T = {subtype}; type U = {supertype}; claim C = T <: U;")
}

#[test]
fn only_fifo_lets_a_subtype_send_early() {
    let source = binary("!int . ?bool", "?bool . !int");
    let summaries =
        Network::ALL.iter().map(|network| check_on(&source, *network).summary);
    let kept =
        "Fails: `T` is not a subtype of `U`. This is the verdict under rendezvous.";
    assert_eq!(
        Vec::from_iter(summaries),
        [
            "Fails: `T` is not a subtype of `U`.",
            "Holds over FIFO channels, though not under rendezvous: `T` is a subtype of `U`.",
            kept,
            kept
        ]
    );
    assert_eq!(over_fifo(&source).fifo.unwrap().rendezvous, Verdict::Fails);
    for network in Network::ALL {
        let report = check_on("claim C = (!int . ?bool) dual (!bool . ?int);", *network);
        assert_eq!(report.verdict, Verdict::Fails);
        assert!(report.reasons.last().unwrap().ends_with("the same on every network."));
    }
}

#[test]
fn these_subtypes_need_queues() {
    let burst = "const n = 200; type T = for i in 1..n { ⊕{ a, b } } . for i in 1..n { &{ x, y } };
        type U = for i in 1..n { &{ x, y } . ⊕{ a, b } }; claim C = T <: U;";
    let sources = [
        burst.to_owned(),
        binary("(?ask . !a . ?b)*", "(?ask . ?b . !a)*"),
        binary("!a . ?b . (?c)*", "?b . !a . (?c)*"),
        binary(
            "rec t . ?a . ?a . !b . !b . !b . t",
            "rec t . ?a . ?a . !b . ?a . !b . t",
        ),
        // An endpoint may be used at a subtype that sends early.
        binary("?(!a . ?b)", "?(?b . !a)"),
        binary("!x . ?(T)", "?(U) . !x"),
        local("q!a . r!b", "r!b . q!a"),
        local("q?a . r?b", "r?b . q?a"),
        local("q!x . r!{ a, b }", "r!{ a . q!x, b . q!x }"),
        local("q!x . r!b", "r!{ a . q!y, b . q!x }"),
        local("q?x . r?{ a, b }", "r?{ a . q?x, b . q?x }"),
        local("s!x . (q?a || r?b)", "(q?a || r?b) . s!x"),
        local("q!a . r!b . s?x", "s?x . (q!a || r!b)"),
        local("q!go . q?ok . (q!a + r?b)", "q?ok . q!go . (q!a + r?b)"),
        local("rec X . q!a . q!a . r?b . X", "rec X . r?b . q!a . X"),
        "protocol G = q -> p : b . p -> q : a; claim C = (⊕a . &b) <: G@p;".to_owned(),
    ];
    for source in sources {
        let report = over_fifo(&source);
        assert_eq!(report.verdict, Verdict::Holds, "{source}\n{report:#?}");
        assert_eq!(report.fifo.unwrap().rendezvous, Verdict::Fails, "{source}");
    }
}

#[test]
fn each_failure_has_its_run_and_its_cause() {
    let sources = [
        binary("?bool . !int", "!int . ?bool"),
        binary("⊕a . &x", "&{ x : ⊕a, y : ⊕a }"),
        binary("⊕a . &x", "&x . ⊕b"),
        binary("!a(int) . ?x", "?x . !a(bool)"),
        binary("?(?b . !a)", "?(!a . ?b)"),
        binary("!a", "?x . !a"),
        binary("!a . ?x", "?x"),
        binary("(!a . ?b)*", "(?b . !a)*"),
        binary("rec t . !a . t", "rec t . ?ok . !a . t"),
        binary("!a . rec t . &{ x : t, y }", "rec t . &{ x : t, y : !a }"),
        binary("?a", "end"),
        binary("end", "!a"),
        binary("end", "!a + ?b"),
        local("idle", "end"),
        local("q?a . r!b", "r!b . q?a"),
        local("q?a + r?b", "q?a + r?b + r?c"),
        local(
            "rec X . q!ask . q?{ a . X, b . r?x }",
            "r?x . (rec X . q!{ ask . q?a . X, stop . q?b })",
        ),
    ];
    let mut text = String::new();
    for source in sources {
        let output = rendez(&["check", "--network", "fifo", "-"], &source);
        assert_eq!(output.status, 1, "{source}\n{}{}", output.stdout, output.stderr);
        let lines = output.stdout.lines().skip(1);
        let lines = lines.filter(|line| !line.starts_with("  Over FIFO"));
        text += &lines.fold(source, |text, line| text + "\n" + line);
        text += "\n\n";
    }
    insta::assert_snapshot!(text);
}

#[test]
fn unknown_gives_its_reason() {
    let report = over_fifo(&binary("⊕a", "⊕a + &b"));
    assert_eq!((report.verdict, report.stopped_at), (Verdict::Unknown, None));
    assert!(!report.budget_ran_out);
    assert!(
        report.summary.contains("a choice that depends on timing"),
        "{}",
        report.summary
    );
    assert!(
        report.reasons[1].starts_with("There `T` does `!a`, and `U` does `!a` or `?b`.")
    );

    let mut options = Options::default();
    (options.network, options.budget) = (Network::Fifo, 1_000);
    let source = binary(
        "rec t . !a . !a . &{ x : t, y : t }",
        "rec t . &{ x : !a . t, y : !a . t }",
    );
    let report = read(&source).check(&options).items.remove(0);
    assert_eq!(
        (report.verdict, report.stopped_at),
        (Verdict::Unknown, Some(Limit::Budget))
    );
    assert!(report.budget_ran_out);
    assert!(
        report.summary.contains("within the budget of 1,000 steps"),
        "{}",
        report.summary
    );

    // The fault comes only after more passed steps than the limit allows.
    let far = |length: usize| {
        let [sends, receives] =
            ["q!a", "r?b"].map(|step| format!("for i in 1..{length} {{ {step} }}"));
        let [early, late] =
            ["q?a", "r!b"].map(|step| format!("for i in 1..{length} {{ {step} }}"));
        local(
            &format!("{sends} . {late} . {early} . {receives} . q!x"),
            &format!("{receives} . {early} . {late} . {sends} . q!y"),
        )
    };
    assert_eq!(over_fifo(&far(20)).verdict, Verdict::Fails);
    let report = over_fifo(&far(rendez::limits::MAX_PASSED_STEPS));
    assert_eq!(
        (report.verdict, report.stopped_at),
        (Verdict::Unknown, Some(Limit::Size))
    );
}

#[test]
fn a_race_does_not_hide_that_a_longer_search_could_find_a_fault() {
    let [own, other] = ["!b", "!c"].map(|last| format!("{}{last}", "!m . ".repeat(200)));
    let source = binary(
        &format!("&{{ x : ⊕a, y : {own} }}"),
        &format!("&{{ x : (⊕a + &b), y : {other} }}"),
    );
    let mut options = Options::default();
    options.network = Network::Fifo;
    let reports = [60_000, options.budget].map(|budget| {
        options.budget = budget;
        read(&source).check(&options).items.remove(0)
    });
    assert!(reports[0].summary.contains("timing"), "{}", reports[0].summary);
    assert_eq!(
        reports.map(|report| (report.verdict, report.budget_ran_out)),
        [(Verdict::Unknown, true), (Verdict::Fails, false)]
    );
}
