//! What a diagram's author says in comments, and the warning on a missing reply.

use rendez::{Document, Network, Severity, Simulator, Standing, Target, Verdict};

use crate::diagrams::{plantuml, remarks};
use crate::needs::needs;
use crate::whole::whole;
use crate::{check, check_on, error, export, read, rendez};

/// A diagram in both notations. In `body`, `;` ends a line and `//` starts a directive.
fn both(body: &str) -> [String; 2] {
    let body = body.replace("; ", "\n");
    [
        format!(
            "sequenceDiagram\n{}\n",
            body.replace("//", "%% rendez:").replace("->", "->>")
        ),
        plantuml(&body.replace("//", "' rendez:")),
    ]
}

const SPLIT: &str = "alt on; a->b: x; c->d: x; else off; a->b: y; c->d: y; end";

#[test]
fn known_tells_everyone_or_those_who_are_named() {
    let cases = [
        ("// known", true),
        ("// KNOWN TO c", true),
        ("// known to b, \"Third party\"", true),
        ("// known to b; // known to Third party", true),
        ("// known to a, b", false),
    ];
    for (directive, is_enough) in cases {
        let body = format!("participant c as \"Third party\"; {directive}; {SPLIT}");
        for source in both(&body) {
            for network in Network::ALL {
                let verdict = check_on(&source, *network).verdict;
                assert_eq!(verdict == Verdict::Realizable, is_enough, "{source}");
            }
        }
    }
}

#[test]
fn known_burdens_nobody_whom_the_box_does_not_concern() {
    for source in both(&format!("opt; // known; {SPLIT}; end; e->f: z")) {
        let report = check_on(&source, Network::Fifo);
        assert!(needs(&report).iter().all(|(who, ..)| !["e", "f"].contains(who)));
    }
    for source in both("// known; break; a->b: x; end; c->d: y") {
        assert_eq!(check_on(&source, Network::Fifo).verdict, Verdict::Realizable);
    }
}

#[test]
fn the_hidden_message_has_a_queue_of_its_own() {
    // In the mailbox of c, it could overtake the message of b.
    for source in both("b->c: m; // known to c; opt; a->d: x; c->b: x; end") {
        assert_eq!(check_on(&source, Network::Mailbox).verdict, Verdict::Realizable);
    }
    // The end of the loop cannot overtake a round, though all else may.
    for source in both("// known; loop; a->b: x; c->d: x; end") {
        assert_eq!(check_on(&source, Network::Unordered).verdict, Verdict::Realizable);
    }
    // It can overtake what the decider has sent before, so c must know of that too.
    for source in
        both("opt first; a->c: m; end; // known to c; opt; a->b: x; c->d: x; end")
    {
        assert_eq!(needs(&check_on(&source, Network::Fifo)), [("c", "first", 2, 1)]);
    }
}

#[test]
fn the_hidden_message_is_shown_nowhere() {
    let [plain, known] =
        [SPLIT, &format!("// known; {SPLIT}")].map(|body| both(body)[0].clone());
    for target in [Target::LocalTypes, Target::Dot, Target::Promela, Target::Go] {
        assert_eq!(export(&known, target), export(&plain, target));
    }
    assert_eq!(whole(&known, Target::Mermaid), whole(&plain, Target::Mermaid));
    assert!(
        export(&known, Target::Rdv)
            .starts_with("// These are the diagram's arrows alone")
    );

    let document = read(&known);
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let mut run = Simulator::new(system, Network::Rendezvous);
    let (first, wrong) = (run.moves()[0], run.moves()[3]);
    run.take(first).unwrap();
    assert_eq!(
        Vec::from_iter(run.moves().iter().map(ToString::to_string)),
        ["c → d : x"]
    );
    assert!(run.take(wrong).is_err());
    run.take(run.moves()[0]).unwrap();
    assert_eq!(run.status().standing, Standing::Complete);
    run.truncate(0);
    assert_eq!(run.moves().len(), 4);
}

#[test]
fn decided_by_takes_the_choice_from_the_first_sender() {
    let body = "a->b: ask; // decided by b; alt b agrees; c->a: granted; else b refuses; c->a: denied; end";
    for source in both(body) {
        let report = check_on(&source, Network::Fifo);
        assert_eq!(needs(&report), [("c", "b agrees", 4, 1)]);
        let witness = report.witness.as_ref().unwrap();
        assert!(witness.run.iter().all(|step| !step.is_pick()));
        assert!(
            witness.explanation[0].starts_with("In this run, b takes the section “b ")
        );
        let fixed = report.needs.unwrap()[0].fix.apply(&source).unwrap();
        assert_eq!(check_on(&fixed, Network::Fifo).verdict, Verdict::Realizable);
    }
    for source in both("// decided by b; loop more; a->b: x; end") {
        assert_eq!(needs(&check_on(&source, Network::Fifo)), [("a", "more", 3, 1)]);
    }
}

#[test]
fn a_diagram_has_its_own_network_unless_one_is_given() {
    let [mermaid, plantuml] = both("a->c: x; // network mailbox; b->c: y");
    let before =
        |source: &str, line: &str| format!("{line}\n{}", source.replace("rendez", ""));
    for source in [
        before(&mermaid, "%% rendez: network mailbox"),
        before(&plantuml, "' rendez: network mailbox"),
        plantuml.replace("' rendez: network mailbox", "/' rendez: network mailbox '/"),
        mermaid,
        plantuml,
    ] {
        let report = check(&source);
        assert_eq!(
            (report.verdict, report.network),
            (Verdict::Unrealizable, Some(Network::Mailbox))
        );
        assert_eq!(rendez(&["check", "-"], &source).status, 1);
        for network in ["fifo", "rendezvous"] {
            assert_eq!(rendez(&["check", "-", "--network", network], &source).status, 0);
        }
    }
}

#[test]
fn an_ignored_diagram_gets_no_verdict_and_no_error() {
    let [mermaid, plantuml] = both(&format!("{SPLIT}; nonsense; // ignore"));
    for source in [&mermaid, &plantuml] {
        let output = rendez(&["check", "-"], source);
        assert_eq!((output.status, &*output.stdout, &*output.stderr), (0, "", ""));
    }
    let [kept, _] = both("a->b: m");
    let markdown = format!("```mermaid\n{mermaid}```\n```mermaid\n{kept}```\n");
    assert_eq!(read(&markdown).items(), ["Diagram2"]);
}

#[test]
fn a_directive_that_is_not_understood_is_an_error_at_its_place() {
    let cases = [
        ("// knwon", "There is no directive `knwon`.", "knwon"),
        ("//", "A directive must follow", "rendez:"),
        ("// known by c", "This directive is not understood", "rendez: known by c"),
        ("// known to", "This directive is not understood", "rendez: known to"),
        ("// known to c,", "This directive is not understood", "rendez: known to c,"),
        (
            "// decided by a, b",
            "This directive is not understood",
            "rendez: decided by a, b",
        ),
        ("// ignore this", "This directive is not understood", "rendez: ignore this"),
        ("// known to c, z", "This diagram has no participant `z`.", "z"),
        ("// network tcp", "There is no network `tcp`.", "tcp"),
        ("// network", "This directive names no network.", "rendez: network"),
        (
            "// network fifo; // network mailbox",
            "A diagram has only",
            "rendez: network mailbox",
        ),
        (
            "// decided by a; // decided by b",
            "This box has a decider",
            "rendez: decided by b",
        ),
        ("// known; a->b: m", "This directive is not directly above", "rendez: known"),
        (
            "// known; par; a->b: m; end",
            "This directive is not directly above",
            "rendez: known",
        ),
        (
            "// known; critical; a->b: m; end",
            "This directive is not directly",
            "rendez: known",
        ),
    ];
    for (directive, start, place) in cases {
        for source in both(&format!("{directive}; {SPLIT}")) {
            let (message, marked) = error(&source);
            assert!(message.starts_with(start), "{message}\n{source}");
            assert_eq!(marked, place);
            assert_eq!(Document::parse(&source, None).items(), [""; 0]);
        }
    }
    for source in both(&format!("{SPLIT}; // known")) {
        assert_eq!(error(&source).1, "rendez: known");
    }
    assert_eq!(remarks("sequenceDiagram\n%% rendezvous: at noon\na->>b: m"), []);
}

#[test]
fn a_caller_that_may_hear_nothing_gets_a_warning() {
    let cases = [
        ("a->b: ask; alt; b-->a: yes; else; b->c: log; end", Some("alt")),
        ("a->b: ask; opt; b-->a: yes; end; b->c: log", Some("opt")),
        (
            "a->b: ask; b->c: look; c-->b: found; loop; opt; b-->a: yes; end; end",
            Some("opt"),
        ),
        ("a->b: ask; alt; opt; b-->a: yes; end; else; b-->a: no; end", Some("opt")),
        ("loop; a->b: ask; opt; b-->a: yes; end; end", Some("opt")),
        // The caller hears something in each case, or has made no call that is open.
        ("a->b: ask; alt; b-->a: yes; else; b->c: log; c->a: no; end", None),
        ("a->b: ask; opt; b-->a: wait; end; b-->a: done", None),
        ("a->b: ask; break; b-->a: no; end; b-->a: yes", None),
        ("a->b: ask; b-->a: yes; opt; b-->a: more; end", None),
        ("opt; a->b: ask; b-->a: yes; end", None),
        ("a->b: ask; opt; b->a: call; end", None),
        ("c->b: ask; opt; b-->a: news; end", None),
        ("a->b: ask; // known to a; opt; b-->a: yes; end", None),
    ];
    for (body, keyword) in cases {
        for source in both(body) {
            let expected = keyword.map(|keyword| (Severity::Warning, keyword));
            assert_eq!(remarks(&source), Vec::from_iter(expected), "{source}");
        }
    }
    let source = plantuml("a -> b : ask\nopt\nreturn yes\nend");
    assert_eq!(remarks(&source), [(Severity::Warning, "opt")]);
}

#[test]
fn local_work_and_guards_are_drawn_and_get_no_remark() {
    let body = "e->e: wake; a->b: m(int); alt fast; b->b: think; else slow; b->a: m(bool); end; loop twice; a->b: m(bool); end";
    for source in both(body) {
        assert_eq!(remarks(&source), []);
        let drawn = whole(&source, Target::Plantuml);
        let rows = drawn.lines().map(str::trim).skip_while(|row| !row.contains("->"));
        assert_eq!(
            Vec::from_iter(rows)
                .join("; ")
                .replace(" -> ", "->")
                .replace(" :", ":"),
            format!("{body}; @enduml")
        );
    }
}

#[test]
fn the_hidden_messages_are_limited() {
    const COUNT: usize = 400;
    let (names, sections) = (["b"; COUNT].join(", "), "else; ".repeat(COUNT));
    for source in both(&format!("// known to {names}; alt; a->b: m; {sections}end")) {
        assert!(error(&source).0.ends_with("the limit of 100,000 hidden messages."));
    }
}
