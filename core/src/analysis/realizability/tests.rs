//! Holds the verdicts under rendezvous against the oracle, and the procedures against
//! each other.

use super::*;
use crate::testing::oracle::{Graph, Judge, Message, Word, message_of};
use crate::testing::{
    Tally, check, first_protocol, for_seeds, generate, last_system, read,
};
use crate::{Options, Verdict};

fn word_of(run: &[Letter], alphabet: &Alphabet) -> Word {
    alphabet.steps(run).iter().map(message_of).collect()
}

/// Holds the verdict on the last item of `source` against the oracle, and gives it with
/// its witness's kind.
fn judged(source: &str, judge: &Judge) -> String {
    let report = check(source, Options::default());
    match &report.witness {
        Some(witness) => judge.verify(witness, source),
        None => assert_eq!(
            judge.short_stray_run().or_else(|| judge.short_missing_path()),
            None,
            "{source}"
        ),
    }
    let is = |class: &str| report.classes[class] == Some(true);
    let is_decidable = !is("mixed_choice")
        || is("commutation_closed")
        || (is("ending") && (is("transitive") || is("unambiguous")));
    assert!(report.verdict != Verdict::Unknown || !is_decidable, "{source}");
    let ending = if judge.protocol.ends() { "ending" } else { "endless" };
    report
        .witness
        .map_or(format!("{ending} {:?}", report.verdict), |witness| {
            format!("{ending} {:?}", witness.kind)
        })
}

fn canonical_judge(protocol: &Graph) -> Judge<'_> {
    Judge { protocol, product: protocol.project().product() }
}

#[test]
fn verdicts_and_witnesses_agree_with_the_oracle() {
    let mut tally = Tally::default();
    for_seeds(2500, |rng| {
        let protocol = generate::protocol(rng);
        tally.add(judged(
            &generate::protocol_text(&protocol),
            &canonical_judge(&protocol),
        ));
    });
    tally.require(
        10,
        &[
            "ending Realizable",
            "ending Deadlock",
            "ending Forbidden",
            "endless Realizable",
            "endless Forbidden",
        ],
    );
}

#[test]
fn picks_get_the_verdicts_and_witnesses_of_the_oracle_from_every_procedure() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| {
        let protocol = match rng.bool() {
            true => generate::picking(rng),
            false => {
                let alphabets: [&[Message]; 3] = [
                    &[(0, 0, 0), (1, 2, 0), (0, 1, 0)],
                    &[(0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 0, 0)],
                    &[(0, 0, 0), (0, 0, 1), (1, 1, 0), (1, 2, 0), (0, 2, 0)],
                ];
                let letters = rng.choice(alphabets).unwrap();
                generate::interleavings(rng, letters)
            }
        };
        let (source, judge) =
            (generate::protocol_text(&protocol), canonical_judge(&protocol));
        tally.add(judged(&source, &judge));
        compare_procedures(&source, &judge, &mut tally);
    });
    tally.require(
        10,
        &[
            "ending Realizable",
            "ending Deadlock",
            "ending Forbidden",
            "endless Realizable",
        ],
    );
    require_both_answers(&tally, &["follow", "counting", "gaps", "parikh", "search"]);
}

#[test]
fn verification_of_altered_systems_agrees_with_the_oracle() {
    let mut tally = Tally::default();
    for_seeds(1500, |rng| {
        let protocol = generate::protocol(rng);
        let machines = generate::altered_projections(rng, &protocol);
        let source = generate::protocol_text(&protocol)
            + &generate::system_text(&machines, "implements G");
        tally.add(judged(
            &source,
            &Judge { protocol: &protocol, product: machines.product() },
        ));
    });
    tally.require(
        10,
        &[
            "ending Implements",
            "ending Deadlock",
            "ending Forbidden",
            "ending Livelock",
            "ending Missing",
            "endless Missing",
        ],
    );
}

#[test]
fn a_system_is_verified_against_its_protocol_without_picks() {
    let mut tally = Tally::default();
    for_seeds(500, |rng| {
        let picking = generate::picking(rng);
        let protocol = picking.keeping(|(from, to, _)| from != to);
        let machines = generate::altered_projections(rng, &protocol);
        let source = generate::protocol_text(&picking)
            + &generate::system_text(&machines, "implements G");
        let is_dead_end = |state: usize| {
            protocol.edges[state].is_empty() && !protocol.finals.contains(&state)
        };
        if (0..protocol.edges.len()).any(is_dead_end) {
            assert!(crate::Document::parse(&source, None).has_errors(), "{source}");
            return tally.add("dead end");
        }
        tally.add(judged(
            &source,
            &Judge { protocol: &protocol, product: machines.product() },
        ));
    });
    tally.require(
        5,
        &[
            "ending Implements",
            "ending Deadlock",
            "ending Forbidden",
            "ending Missing",
            "dead end",
        ],
    );
}

#[test]
fn independent_parts_get_the_verdict_of_their_shuffle() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let halves: [&[Message]; 2] =
            [&[(0, 1, 0), (0, 1, 1), (2, 3, 0), (1, 2, 0)], &[(4, 5, 0), (5, 4, 1)]];
        let [left, right] = halves.map(|letters| generate::graph(rng, letters, false));
        let moves = |(a, b): &(usize, usize)| {
            let down = left.edges[*a].iter().map(|(message, to)| (*message, (*to, *b)));
            down.chain(right.edges[*b].iter().map(|(message, to)| (*message, (*a, *to))))
                .collect()
        };
        let whole = Graph::explore((0, 0), moves, |(a, b)| {
            left.finals.contains(a) && right.finals.contains(b)
        });
        let [a, b] = [&left, &right].map(|half| generate::automaton_text(half, None));
        let source =
            format!("protocol L = {a}; protocol R = {b}; protocol G = L || R;\n");
        tally.add(judged(&source, &canonical_judge(&whole)));

        let shuffled = check(&generate::protocol_text(&whole), Options::default());
        assert_eq!(
            check(&source, Options::default()).classes,
            shuffled.classes,
            "{source}"
        );
        let machines = generate::altered_projections(rng, &whole);
        let source = source + &generate::system_text(&machines, "implements G");
        tally.add(judged(
            &source,
            &Judge { protocol: &whole, product: machines.product() },
        ));
    });
    tally.require(
        10,
        &[
            "ending Realizable",
            "ending Forbidden",
            "endless Realizable",
            "endless Forbidden",
            "ending Implements",
            "ending Missing",
        ],
    );
}

/// The answer of each procedure that applies and finishes.
fn answers(
    problem: Problem,
    classes: &Classes,
    source: &str,
) -> Vec<(&'static str, Answer)> {
    let budget = || Budget::new(1_000_000);
    let product = problem.product(&mut budget()).unwrap();
    let follow =
        follow::fault(problem, follow::Look::Everything, &mut budget()).map(|fault| {
            match fault {
                None => Answer::Realizes,
                Some(run) if holds(&classes.no_mixed_choice) => Answer::Stray(run),
                Some(_) => Answer::Inconclusive,
            }
        });
    let mut answers = vec![
        ("follow", follow),
        ("gaps", gaps::decide(problem, &product, &mut budget())),
        ("search", search::decide(problem, &mut None, &mut Budget::new(100_000))),
    ];
    if holds(&classes.commutation_closed) {
        answers.push(("inclusion", inclusion::decide(problem, &mut budget())));
    }
    if problem.ends {
        answers.push((
            "small model",
            counting::decide(problem, &product, false, &mut Budget::new(200_000)),
        ));
    }
    if problem.ends && holds(&classes.unambiguous) {
        answers
            .push(("counting", counting::decide(problem, &product, true, &mut budget())));
    }
    if problem.ends && holds(&classes.transitive) {
        answers.push((
            "parikh",
            parikh::decide(problem, &product, &mut Budget::new(u64::MAX)),
        ));
    }
    for (name, answer) in &answers {
        let is_exact = matches!(*name, "inclusion" | "counting" | "parikh");
        assert!(
            !is_exact
                || answer.as_ref().is_ok_and(|answer| *answer != Answer::Inconclusive),
            "{name} gave {answer:?}: {source}"
        );
    }
    answers
        .into_iter()
        .filter_map(|(name, answer)| {
            Some((name, answer.ok().filter(|answer| *answer != Answer::Inconclusive)?))
        })
        .collect()
}

fn compare_procedures(source: &str, judge: &Judge, tally: &mut Tally) {
    let document = read(source);
    let (protocol, system) = (first_protocol(&document), last_system(&document));
    if missing::find(protocol, system, &mut Budget::new(u64::MAX))
        .unwrap()
        .is_some()
    {
        return;
    }
    let answers = answers(
        Problem::new(&protocol.parts[0], system),
        &Classes::of_part(&protocol.parts[0], &protocol.alphabet, 100_000),
        source,
    );
    let has_stray = judge.short_stray_run().is_some()
        || answers.iter().any(|(_, answer)| *answer != Answer::Realizes);
    for (name, answer) in answers {
        match &answer {
            Answer::Stray(run) => {
                assert!(
                    judge.is_stray(&word_of(run, &system.alphabet)),
                    "{name}: {source}"
                )
            }
            _ => assert!(!has_stray, "{name}: {source}"),
        }
        tally.add(format!(
            "{name} {}",
            if answer == Answer::Realizes { "yes" } else { "no" }
        ));
    }
}

fn require_both_answers(tally: &Tally, procedures: &[&str]) {
    for procedure in procedures {
        tally.require(10, &[&format!("{procedure} yes"), &format!("{procedure} no")]);
    }
}

#[test]
fn procedures_agree_on_mixed_choice() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| {
        let letters = [generate::alphabet(rng), vec![(0, 1, 0), (2, 3, 0)]].concat();
        let protocol = if rng.u8(..3) > 0 {
            generate::interleavings(rng, &letters)
        } else {
            generate::graph(rng, &letters, true)
        };
        compare_procedures(
            &generate::protocol_text(&protocol),
            &canonical_judge(&protocol),
            &mut tally,
        );
    });
    require_both_answers(
        &tally,
        &["follow", "inclusion", "counting", "small model", "gaps", "search"],
    );
}

#[test]
fn procedures_agree_on_transitive_alphabets() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| {
        let letters = generate::transitive_alphabet(rng);
        let protocol = if rng.bool() {
            generate::interleavings(rng, &letters)
        } else {
            generate::graph(rng, &letters, true)
        };
        compare_procedures(
            &generate::protocol_text(&protocol),
            &canonical_judge(&protocol),
            &mut tally,
        );
    });
    require_both_answers(&tally, &["parikh", "counting", "gaps"]);
}

#[test]
fn procedures_agree_on_written_systems() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| {
        let protocol = generate::protocol(rng);
        let machines = generate::altered_projections(rng, &protocol);
        let source = generate::protocol_text(&protocol)
            + &generate::system_text(&machines, "implements G");
        compare_procedures(
            &source,
            &Judge { protocol: &protocol, product: machines.product() },
            &mut tally,
        );
    });
    require_both_answers(&tally, &["follow", "inclusion", "counting", "gaps", "parikh"]);
}

/// No bounded search could find the one surplus that is missing, nor prove that none is.
#[test]
fn parikh_images_see_arbitrarily_far() {
    let protocol = |gap: bool| {
        let surplus = format!(
            "({}) . {}(r -> t : m)*",
            vec!["r -> t : m"; 300].join(" . "),
            if gap { "r -> t : m . " } else { "" }
        );
        let short = vec!["(r -> t : m + end)"; 299].join(" . ");
        format!(
            "(p -> q : m . r -> t : m + r -> t : m . p -> q : m)* . ((p -> q : m)* + {short} + {surplus})"
        )
    };
    for gap in [false, true] {
        let document = read(&protocol(gap));
        let protocol = first_protocol(&document);
        let (problem, mut budget) = (
            Problem::new(&protocol.parts[0], protocol.canonical().unwrap()),
            Budget::new(u64::MAX),
        );
        let answer =
            parikh::decide(problem, &problem.product(&mut budget).unwrap(), &mut budget)
                .unwrap();
        match answer {
            Answer::Stray(run) => {
                assert!(
                    gap && run.iter().map(|letter| 2 * letter.0 as i32 - 1).sum::<i32>()
                        == 300
                )
            }
            answer => assert!(!gap && answer == Answer::Realizes),
        }
    }
}

#[test]
fn a_small_budget_gives_unknown_and_never_another_verdict() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let source = generate::protocol_text(&generate::protocol(rng));
        let full = check(&source, Options::default()).verdict;
        let starved =
            check(&source, Options { budget: 1 << rng.u64(..14), ..Options::default() })
                .verdict;
        assert!(
            starved == Verdict::Unknown || full == Verdict::Unknown || starved == full,
            "{source}"
        );
        tally.add(format!("{starved:?}"));
    });
    tally.require(10, &["Unknown", "Realizable", "Unrealizable"]);
}

#[test]
fn deadlock_freedom_agrees_with_the_full_product() {
    let mut tally = Tally::default();
    for_seeds(1000, |rng| {
        let protocol = generate::protocol(rng);
        let machines = generate::altered_projections(rng, &protocol);
        let (source, product) =
            (generate::system_text(&machines, ""), machines.product());
        let can_deadlock = (0..product.edges.len()).any(|state| {
            product.edges[state].is_empty() && !product.finals.contains(&state)
        });
        let report = check(&source, Options::default());
        assert_eq!(
            report.verdict,
            if can_deadlock { Verdict::Deadlocks } else { Verdict::DeadlockFree },
            "{source}"
        );
        report.witness.inspect(|witness| {
            Judge { protocol: &protocol, product }.verify(witness, &source)
        });
        tally.add(can_deadlock);
    });
    tally.require(50, &["true", "false"]);
}
