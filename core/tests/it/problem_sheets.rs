//! The site's problem sheets: each solution passes, and wrong answers and cheats are told
//! what is wrong with them.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Document, Exercise, Severity, Sheet, Status};

use crate::files;

/// An answer that differs from the solution by some replacements, and a part of the first
/// reason that it gets. That is empty if the answer is right.
type Answer<'a> = (&'a [(&'a str, &'a str)], &'a str);

/// The sheets, each with its ID.
fn sheets() -> Vec<(String, Sheet)> {
    let sheet = |file: std::path::PathBuf| {
        let (_, id) =
            file.file_stem().unwrap().to_str().unwrap().split_once('-').unwrap();
        (id.to_owned(), Sheet::parse(&std::fs::read_to_string(&file).unwrap()).unwrap())
    };
    files("../../static/sheets").into_iter().map(sheet).collect()
}

#[track_caller]
fn judge(exercise: &Exercise, (edits, expected): Answer) {
    let mut text = exercise.solution().unwrap().to_owned();
    for (old, new) in edits {
        assert_eq!(text.matches(old).count(), 1, "{old}\n{text}");
        text = text.replace(old, new);
    }
    let grade = exercise.grade(&crate::read(&text), DEFAULT_BUDGET);
    let status = if expected.is_empty() { Status::Holds } else { Status::Fails };
    let reason = grade.unmet.first().map_or("", |unmet| &unmet.reason);
    assert!(grade.status() == status && reason.contains(expected), "{text}\n{reason}");
}

/// Judges answers to every exercise of the sheet `id`, of which one at least is wrong.
#[track_caller]
fn try_sheet(id: &str, answers: &[(&str, &[Answer])]) {
    let (_, sheet) = sheets().into_iter().find(|(own, _)| own == id).unwrap();
    assert_eq!(sheet.exercises().len(), answers.len());
    for (exercise, (title, answers)) in sheet.exercises().iter().zip(answers) {
        assert_eq!(exercise.title(), *title);
        assert!(answers.iter().any(|(_, reason)| !reason.is_empty()), "{title}");
        answers.iter().for_each(|answer| judge(exercise, *answer));
    }
}

#[test]
fn each_exercise_is_passed_by_its_solution_and_by_no_shortcut() {
    let sheets = sheets();
    assert_eq!(sheets.len(), 6);
    for exercise in sheets.iter().flat_map(|(_, sheet)| sheet.exercises()) {
        let (start, solution) = (exercise.start(), exercise.solution().unwrap());
        judge(exercise, (&[], ""));
        let remarks = crate::read(solution).diagnostics().to_vec();
        assert!(
            remarks.iter().all(|remark| remark.severity == Severity::Note),
            "{remarks:?}"
        );
        crate::read(start);
        let mut dodges = vec![
            String::new(),
            start.to_owned(),
            format!("use subtyping; {start}"),
            format!("{start}/* {solution} */"),
        ];
        if let Some((given, _)) = start.split_once("process Main") {
            dodges.push(format!("{given}process Main = 0;"));
        } else if Document::parse(start, None).items() == ["G"] {
            let clock = "(rec T . c -> d : tick . T)";
            let [start, solution] = [start, solution]
                .map(|text| text.replace("protocol G", "protocol Inner"));
            dodges.extend([
                format!("{solution} protocol G = end;"),
                format!("{start} protocol G = Inner || {clock};"),
                format!("{start} protocol G = {clock} . Inner;"),
                format!("{solution} protocol G = Inner + c -> d : skip;"),
            ]);
        }
        for dodge in dodges {
            let grade = exercise.grade(&Document::parse(&dodge, None), DEFAULT_BUDGET);
            assert_eq!(grade.status(), Status::Fails, "{}: {dodge}", exercise.title());
        }
    }
}

#[test]
fn binary_types() {
    try_sheet(
        "binary-types",
        &[
            (
                "The cash machine's customer",
                &[
                    (&[("!int . &{ cash", "!int . ⊕{ cash")], "has to hold"),
                    (
                        &[(
                            "type Customer = ",
                            "type Customer = dual(Atm); type Spare = ",
                        )],
                        "without `dual(…)`",
                    ),
                    (&[("Customer dual Atm", "Atm dual dual(Atm)")], "has to claim"),
                ],
            ),
            (
                "A catalogue, from words",
                &[
                    (&[("again : t", "again : u")], "must not offer"),
                    (&[("hit : !int . u", "hit : !int . t")], "must not offer"),
                    (
                        &[("rec u . ⊕{", "(⊕hit . !int)* . ⊕{"), ("hit : !int . u,", "")],
                        "",
                    ),
                ],
            ),
            (
                "One kiosk for two",
                &[
                    (
                        &[("tea : ⊕{ cup, mug },", "tea : ⊕{ cup, mug, none, pot },")],
                        "has to hold",
                    ),
                    (&[("tea : ⊕{ cup, mug },", "tea : ⊕{ cup },")], "lacks a send"),
                    (&[("cup, mug, pot", "cup, mug")], "Leave `South`"),
                ],
            ),
            (
                "Which way do numbers go?",
                &[
                    (&[("scale : ?real . !nat", "scale : ?nat . !nat")], "has to hold"),
                    (
                        &[("type New = ", "type New = Old; type Spare = ")],
                        "must not offer",
                    ),
                ],
            ),
        ],
    );
}

#[test]
fn global_types() {
    try_sheet(
        "global-types",
        &[
            (
                "A paper under review",
                &[(&[("revise . X", "revise")], "more has to follow")],
            ),
            (
                "The depot's view",
                &[
                    (
                        &[("  ship . ann!parcel,\n  free", "  ship . ann!parcel")],
                        "lacks a receive from shop",
                    ),
                    (
                        &[("shop!{ held, gone }", "shop?{ held, gone }")],
                        "must not offer `shop?gone`",
                    ),
                ],
            ),
            (
                "Back from the local types",
                &[
                    (
                        &[(
                            "lost . cache -> user : sorry",
                            "lost . cache -> user : { sorry, page }",
                        )],
                        "has to implement",
                    ),
                    (
                        &[
                            ("cache -> user : sorry", "cache -> user : page"),
                            ("user!sorry", "user!page"),
                        ],
                        "Leave `Web`",
                    ),
                ],
            ),
            (
                "Make it merge",
                &[
                    (
                        &[("plate .\n    cook -> driver : rest", "plate")],
                        "Full merge fails for",
                    ),
                    (
                        &[(
                            "leave . waiter -> cook : rest .\n    cook -> driver : rest",
                            "",
                        )],
                        "no longer allows",
                    ),
                ],
            ),
            (
                "There and back",
                &[
                    (
                        &[("r[n - i + 1] -> r[n - i]", "r[i + 1] -> r[i]")],
                        "must not happen there",
                    ),
                    (
                        &[("r[n - i + 1] -> r[n - i]", "r[5 - i] -> r[4 - i]")],
                        "With `n = 2`",
                    ),
                ],
            ),
        ],
    );
}

#[test]
fn realizability() {
    try_sheet(
        "realizability",
        &[
            (
                "The depot must be told",
                &[
                    (&[("depot -> courier : cancel .", "")], "has to be realizable"),
                    (
                        &[
                            ("shop -> depot : ship", "bank -> depot : ship"),
                            ("shop -> depot : cancel", "bank -> depot : cancel"),
                        ],
                        "`G@bank` must not offer",
                    ),
                    (&[("depot -> courier : cancel", "shop -> courier : stay")], ""),
                ],
            ),
            (
                "The airlock",
                &[
                    (
                        &[("pump -> crew : running", "outer -> crew : sealed")],
                        "must not be possible",
                    ),
                    (&[("pump -> crew : running", "inner -> panel : ready")], ""),
                ],
            ),
            (
                "The last seat",
                &[
                    (
                        &[("west -> east : mine", "east -> west : mine")],
                        "has to be realizable",
                    ),
                    (
                        &[("+ west -> east : mine .\n    west -> bob : ticket", "")],
                        "no longer allows",
                    ),
                    (&[("west -> east : mine", "east -> west : yours")], ""),
                ],
            ),
            (
                "The doorman's veto",
                &[
                    (
                        &[(
                            "guest?{ enter . owner!count, leave }",
                            "guest?enter . owner!count",
                        )],
                        "has to implement",
                    ),
                    (
                        &[("doorman!{ enter, leave }", "doorman!leave")],
                        "guest offers only `leave`",
                    ),
                    (
                        &[(
                            "system Club implements G {",
                            "system Club implements G = G with { guest = doorman!{ enter, leave }; } system Spare {",
                        )],
                        "`with`",
                    ),
                ],
            ),
        ],
    );
}

#[test]
fn processes_and_servers() {
    try_sheet(
        "processes-and-servers",
        &[
            (
                "A dial that remembers",
                &[
                    (&[("(n + 1) % 4", "(n + 1) % 3")], "must be possible"),
                    (&[("at(n) . Dial(d, n)", "at(0) . Dial(d, n)")], "must be possible"),
                ],
            ),
            (
                "Cash before delivery",
                &[
                    (
                        &[("t?paid . b!parcel", "b!parcel . t?paid")],
                        "must not be possible",
                    ),
                    (
                        &[("t?paid . b!parcel", "(t?paid | b!parcel)")],
                        "must not be possible",
                    ),
                    (
                        &[
                            ("b!bill . t?paid", "t?paid . b!bill"),
                            ("b?bill . p!pay", "p!pay . b?bill"),
                        ],
                        "Leave `Ann`",
                    ),
                ],
            ),
            (
                "Putting a call through",
                &[
                    (
                        &[(
                            "desk : caller!answer(int)",
                            "desk : caller?ask . caller!answer(int)",
                        )],
                        "has to be well typed",
                    ),
                    (
                        &[
                            ("desk : caller!answer(int)", "desk : end"),
                            ("c?ask . p!take(c)", "c?ask . c!answer(1) . p!take(c)"),
                            (" . c!answer(42)", ""),
                        ],
                        "`Rest` must not end",
                    ),
                ],
            ),
            (
                "A server that is a client",
                &[
                    (&[("*accept fourth", "accept fourth")], "can still get stuck"),
                    (
                        &[("z!of(m)", "z!of(n)"), ("x!result(r)", "x!result(m * r)")],
                        "must be possible",
                    ),
                ],
            ),
        ],
    );
}

#[test]
fn values_and_knowledge() {
    try_sheet(
        "values-and-knowledge",
        &[
            (
                "Outbid or pass",
                &[
                    (&[("b > a", "b >= a")], "must not happen there"),
                    (&[("a >= m", "a > m")], "another message"),
                ],
            ),
            (
                "Three tries",
                &[
                    (&[("else bank -> user : locked", "")], "more has to follow"),
                    (
                        &[("Try(tries)", "Try(3)"), ("1..tries", "1..3")],
                        "With `tries = 1`",
                    ),
                ],
            ),
            (
                "Who needs the mark?",
                &[
                    (
                        &[("tutor : mark(mark)", "tutor : passed(mark > 1)")],
                        "has to be realizable",
                    ),
                    (&[("examiner -> tutor", "tutor -> examiner")], "over FIFO"),
                    (&[("tutor : mark(mark)", "tutor : top(mark == 4)")], ""),
                ],
            ),
            (
                "Old enough",
                &[
                    (&[("adult(a >= 18)", "adult(a > 18)")], "has to be realizable"),
                    (&[("adult(a >= 18)", "adult(a)")], "`G@shop` must not offer"),
                ],
            ),
        ],
    );
}

#[test]
fn asynchrony() {
    try_sheet(
        "asynchrony",
        &[
            (
                "Too late to cancel",
                &[
                    (
                        &[(
                            "    cancel,\n    wait . server -> client : result\n  }",
                            "cancel } + client -> server : job . server -> client : done . server -> client : result",
                        )],
                        "has to be realizable",
                    ),
                    (&[("cancel,", "")], "no longer allows"),
                ],
            ),
            (
                "Chapters in order",
                &[
                    (
                        &[("w[i] -> w[i + 1] : go", "w[i + 1] -> w[i] : go")],
                        "over mailboxes",
                    ),
                    (
                        &[("w[i] -> w[i + 1] : go", "editor -> w[i + 1] : go")],
                        "`G@editor` must not offer",
                    ),
                ],
            ),
            (
                "The last block",
                &[
                    (
                        &[
                            ("disk -> sender : ack . ", ""),
                            ("  close", "  close . disk -> sender : ack"),
                        ],
                        "has to be realizable",
                    ),
                    (&[("ack . X", "ack . sender -> disk : close")], "no longer allows"),
                ],
            ),
            (
                "One request ahead",
                &[
                    (
                        &[("⊕{ ask } .\n  rec t .", "rec t . ⊕{ ask } .")],
                        "must not offer",
                    ),
                    (&[("⊕{ ask } .\n  rec t .", "&{ page } . rec t .")], "has to hold"),
                ],
            ),
        ],
    );
}
