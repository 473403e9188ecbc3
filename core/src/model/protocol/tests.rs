//! Holds compiling, printing, projecting and classifying against their definitions, on
//! random protocols.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::*;
use crate::model::projection::knowledge;
use crate::syntax::print;
use crate::testing::oracle::{
    Graph, Message, Word, independent, involves, message_of, views,
};
use crate::testing::{
    Tally, check, first_protocol, for_seeds, generate, last_system, read,
};
use crate::{Options, Selection, Target};

const LENGTH: usize = 5;

/// The paths of at most `LENGTH` letters, and whether each is accepted.
type Language = BTreeMap<Word, bool>;

fn graph_of(dfa: &Dfa, alphabet: &Alphabet) -> Graph {
    let moves = |state: &State| {
        dfa.edges(*state)
            .iter()
            .map(|edge| (message_of(&alphabet.step(edge.letter)), edge.to))
            .collect()
    };
    Graph::explore(0, moves, |state| dfa.is_final(*state))
}

fn language(graph: &Graph) -> Language {
    graph
        .paths(LENGTH)
        .into_iter()
        .map(|(word, state)| (word, graph.finals.contains(&state)))
        .collect()
}

fn language_of(source: &str) -> Language {
    let document = read(source);
    let protocol = first_protocol(&document);
    language(&graph_of(&protocol.whole().unwrap(), &protocol.alphabet))
}

fn union(words: impl IntoIterator<Item = (Word, bool)>) -> Language {
    let mut language = Language::new();
    words
        .into_iter()
        .filter(|(word, _)| word.len() <= LENGTH)
        .for_each(|(word, accepted)| *language.entry(word).or_default() |= accepted);
    language
}

fn sequence(a: &Language, b: &Language) -> Language {
    let joined = a.iter().filter(|(_, accepted)| **accepted).flat_map(|(u, _)| {
        b.iter().map(move |(v, accepted)| ([&u[..], v].concat(), *accepted))
    });
    union(a.keys().map(|word| (word.clone(), false)).chain(joined))
}

fn interleave(u: &[Message], v: &[Message]) -> Vec<Word> {
    if u.is_empty() || v.is_empty() {
        return vec![[u, v].concat()];
    }
    let first = |u: &[Message], v: &[Message]| {
        interleave(&u[1..], v)
            .into_iter()
            .map(|rest| [&u[..1], &rest].concat())
            .collect::<Vec<Word>>()
    };
    [first(u, v), first(v, u)].concat()
}

fn fixed_point(step: impl Fn(&Language) -> Language) -> Language {
    (0..=LENGTH + 1).fold(union([(vec![], false)]), |language, _| step(&language))
}

/// A random term, and its meaning by the definitions.
fn term(rng: &mut Rng, depth: usize) -> (String, Language) {
    let end = union([(vec![], true)]);
    if depth == 0 || rng.u8(..5) == 0 {
        let message @ (from, to, label) =
            rng.choice([(0, 1, 0), (0, 1, 1), (1, 2, 0), (2, 3, 0)]).unwrap();
        return (
            format!("p{from} -> p{to} : m{label}"),
            union([(vec![], false), (vec![message], true)]),
        );
    }
    let ((a, left), (b, right)) = (term(rng, depth - 1), term(rng, depth - 1));
    let either = |a: Language, b: &Language| union(a.into_iter().chain(b.clone()));
    match rng.u8(..9) {
        0..=2 => (format!("({a} . {b})"), sequence(&left, &right)),
        3 | 4 => (format!("({a} + {b})"), either(left, &right)),
        5 => (format!("({a} + end)"), either(left, &end)),
        6 => {
            (format!("({a})*"), fixed_point(|again| either(sequence(&left, again), &end)))
        }
        7 => {
            let pairs = left
                .iter()
                .flat_map(|u| right.iter().map(move |v| (u, v)))
                .filter(|(u, v)| u.0.len() + v.0.len() <= LENGTH);
            (
                format!("({a} || {b})"),
                union(pairs.flat_map(|(u, v)| {
                    interleave(u.0, v.0).into_iter().map(move |word| (word, *u.1 && *v.1))
                })),
            )
        }
        _ => {
            let ((guard, first), has_exit) = (term(rng, 0), rng.bool());
            let round = |again: &Language| sequence(&sequence(&first, &left), again);
            match has_exit {
                true => (
                    format!("(rec X . {guard} . {a} . X + {b})"),
                    fixed_point(|again| either(round(again), &right)),
                ),
                false => (format!("(rec X . {guard} . {a} . X)"), fixed_point(round)),
            }
        }
    }
}

#[test]
fn terms_compile_to_their_languages_and_print_back() {
    for_seeds(600, |rng| {
        let (source, expected) = term(rng, 3);
        assert_eq!(language_of(&source), expected, "{source}");
        let printed = print::item(&read(&source).model.tree.items[0]);
        assert_eq!(language_of(&printed), expected, "{source}\n{printed}");
    });
}

#[test]
fn automata_keep_their_meaning_as_terms_and_through_dot() {
    for_seeds(800, |rng| {
        let graph = generate::protocol(rng);
        let document = read(&generate::protocol_text(&graph));
        let protocol = first_protocol(&document);
        let machine = decompile::Machine {
            dfa: &protocol.parts[0],
            alphabet: &protocol.alphabet,
            owner: None,
            names: &protocol.state_names,
        };
        let dot = document.export(Target::Dot, &Selection::default()).unwrap();
        let converted = read(&dot).export(Target::Rdv, &Selection::default()).unwrap();
        for text in [print::body(&machine.to_body(), 0), dot, converted] {
            assert_eq!(language_of(&text), language(&graph), "{text}");
        }
    });
}

#[test]
fn projections_match_the_definition_and_read_back() {
    for_seeds(600, |rng| {
        let graph = generate::protocol(rng);
        let (document, expected) =
            (read(&generate::protocol_text(&graph)), graph.project());
        let projections = Selection { projections: true, ..Selection::default() };
        let exports = [Target::LocalTypes, Target::Dot]
            .map(|target| read(&document.export(target, &projections).unwrap()));
        for document in exports.iter().chain([&document]) {
            let system = last_system(document);
            for role in system.alphabet.roles() {
                let (local, number) = (
                    system.local(role),
                    system.alphabet.name(role)[1..].parse::<usize>().unwrap(),
                );
                assert_eq!(
                    language(&graph_of(local, &system.alphabet)),
                    language(&expected.0[number]),
                    "{}",
                    document.source()
                );
            }
        }
    });
}

#[test]
fn minimising_leaves_no_two_states_alike() {
    for_seeds(500, |rng| {
        let letters = [(0, 1, 0), (0, 1, 1)];
        let graph = generate::graph(rng, &letters, true);
        let document = read(&generate::protocol_text(&graph));
        let (dfa, alphabet) =
            (&first_protocol(&document).parts[0], &first_protocol(&document).alphabet);
        let future = |state| {
            let graph = graph_of(&dfa.rebuild(state, Some), alphabet);
            graph
                .paths(8)
                .into_iter()
                .map(|(word, end)| (word, graph.finals.contains(&end)))
                .collect::<Language>()
        };
        assert_eq!(
            dfa.minimized().len(),
            dfa.states().map(future).collect::<BTreeSet<Language>>().len()
        );
        assert_eq!(language(&graph_of(&dfa.minimized(), alphabet)), language(&graph));
    });
}

#[test]
fn a_local_state_knows_the_global_states_that_look_the_same() {
    let document = read("p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2");
    let protocol = first_protocol(&document);
    let known = |name: &str| {
        let role = protocol.alphabet.role(name).unwrap();
        knowledge(
            &protocol.parts[0],
            protocol.canonical().unwrap().local(role),
            &protocol.alphabet,
            role,
            &mut Budget::new(1000),
        )
        .unwrap()
    };
    assert_eq!(known("p"), [vec![0], vec![1, 2, 3]]);
    assert_eq!(known("q"), [[0], [1], [2], [3]]);
    assert_eq!(known("r"), [vec![0, 1, 2], vec![3]]);
}

fn is_disconnected(walk: &[Message]) -> bool {
    let mut group = BTreeSet::from_iter(walk.first());
    for _ in walk {
        group = walk
            .iter()
            .filter(|a| group.iter().any(|b| !independent(**a, **b)))
            .collect();
    }
    walk.iter().any(|message| !group.contains(message))
}

/// Tries every way to put the roles on two sides.
fn has_disconnected_loop(graph: &Graph) -> bool {
    (0..64).any(|sides: u32| {
        let is_left = |role: usize| sides >> role & 1 == 1;
        let inside = |message: Message| is_left(message.0) == is_left(message.1);
        let edges: Vec<_> = (0..graph.edges.len())
            .flat_map(|from| {
                graph.edges[from]
                    .iter()
                    .map(move |(message, to)| (from, *message, *to))
            })
            .filter(|(_, message, _)| inside(*message))
            .collect();
        let joins =
            |from: usize, to: usize| graph.reachable([from], inside).contains(&to);
        edges.iter().any(|a| {
            edges.iter().any(|b| {
                is_left(a.1.0) && !is_left(b.1.0) && joins(a.2, b.0) && joins(b.2, a.0)
            })
        })
    })
}

#[test]
fn classes_and_their_evidence_match_the_definitions() {
    let mut tally = Tally::default();
    for_seeds(800, |rng| {
        let graph = generate::protocol(rng);
        let source = generate::protocol_text(&graph);
        let report = check(&source, Options { budget: 500_000, ..Options::default() });
        let letters: BTreeSet<Message> =
            graph.edges.iter().flat_map(|edges| edges.keys().copied()).collect();
        let all_pairs = |test: fn(&Message, &Message) -> bool| {
            graph
                .edges
                .iter()
                .all(|edges| edges.keys().all(|a| edges.keys().all(|b| test(a, b))))
        };
        let breaks = |a: &Message, b: &Message, c: &Message| {
            a != c && independent(*a, *b) && independent(*b, *c) && !independent(*a, *c)
        };
        let expected = [
            ("directed", all_pairs(|a, b| (a.0, a.1) == (b.0, b.1))),
            ("sender_driven", all_pairs(|a, b| a.0 == b.0)),
            ("mixed_choice", !all_pairs(|a, b| involves(*a, b.0) || involves(*a, b.1))),
            (
                "transitive",
                !letters.iter().any(|a| {
                    letters.iter().any(|b| letters.iter().any(|c| breaks(a, b, c)))
                }),
            ),
            ("loop_connected", !has_disconnected_loop(&graph)),
            (
                "sink_final",
                graph.finals.iter().all(|state| graph.edges[*state].is_empty()),
            ),
            ("ending", graph.ends()),
        ];
        for (class, holds) in expected {
            assert_eq!(report.classes[class], Some(holds), "{class}: {source}");
        }

        let words = |class: &str| {
            report.evidence.get(class).map(|evidence| {
                evidence
                    .words
                    .iter()
                    .map(|word| word.iter().map(message_of).collect())
                    .collect::<Vec<Word>>()
            })
        };
        let paths = language(&graph);
        let accepted: Vec<&Word> = paths
            .iter()
            .filter(|(_, accepted)| **accepted)
            .map(|(word, _)| word)
            .collect();
        match words("unambiguous") {
            Some(pair) => assert!(
                pair[0] != pair[1]
                    && views(&pair[0]) == views(&pair[1])
                    && pair
                        .iter()
                        .all(|word| graph.finals.contains(&graph.run(word).unwrap()))
            ),
            None if report.classes["unambiguous"].is_none() => {}
            None => assert_eq!(
                accepted.iter().map(|word| views(word)).collect::<BTreeSet<_>>().len(),
                accepted.len(),
                "{source}"
            ),
        }
        let swapped = |word: &Word, at: usize| {
            [&word[..at], &[word[at + 1], word[at]], &word[at + 2..]].concat()
        };
        let survives = |word: &Word, at: usize| {
            !independent(word[at], word[at + 1])
                || paths.get(&swapped(word, at)) == paths.get(word)
        };
        match words("commutation_closed") {
            Some(found) => {
                let from = |word: Word| {
                    graph.run(&word).map(|state| {
                        Graph::explore(
                            state,
                            |source| graph.edges[*source].clone().into_iter().collect(),
                            |state| graph.finals.contains(state),
                        )
                    })
                };
                let [straight, crossed] =
                    [found.concat(), swapped(&found.concat(), found[0].len())].map(
                        |word| {
                            from(word).map(|future| {
                                future
                                    .paths(7)
                                    .into_iter()
                                    .map(|(word, end)| {
                                        (word, future.finals.contains(&end))
                                    })
                                    .collect::<Language>()
                            })
                        },
                    );
                assert!(straight.is_some() && straight != crossed, "{source}");
            }
            None => {
                assert!(
                    paths
                        .keys()
                        .all(|word| (1..word.len()).all(|at| survives(word, at - 1))),
                    "{source}"
                )
            }
        }
        if let Some(found) = words("loop_connected") {
            assert!(
                is_disconnected(&found[1])
                    && graph.run(&found[0]).is_some()
                    && graph.run(&found[0]) == graph.run(&found.concat()),
                "{source}"
            );
        }
        words("transitive").inspect(|found| {
            assert!(breaks(&found[0][0], &found[1][0], &found[2][0]), "{source}")
        });
        report
            .classes
            .iter()
            .for_each(|(class, answer)| tally.add(format!("{class} {answer:?}")));
    });
    for class in [
        "directed",
        "mixed_choice",
        "commutation_closed",
        "loop_connected",
        "unambiguous",
        "transitive",
        "ending",
    ] {
        tally.require(
            20,
            &[&format!("{class} Some(true)"), &format!("{class} Some(false)")],
        );
    }
}

/// The oracle merges two states at a time, for as long as the definition asks for it.
#[test]
fn folding_merges_just_the_states_that_it_must() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let document = read(&generate::protocol_text(&generate::protocol(rng)));
        let protocol = first_protocol(&document);
        let (global, alphabet) = (&*protocol.whole().unwrap(), &*protocol.alphabet);
        for role in alphabet.roles() {
            let (seen, unseen): (Vec<_>, Vec<_>) = global
                .all_edges()
                .partition(|(_, edge)| alphabet.involves(edge.letter, role));
            let mut class: Vec<State> = global.states().collect();
            loop {
                let of = |state: State| class[state as usize];
                let silent = unseen.iter().map(|(from, edge)| [of(*from), of(edge.to)]);
                let rivals = seen.iter().flat_map(|(from, edge)| {
                    let alike = seen.iter().filter(move |(other, rival)| {
                        of(*other) == of(*from) && rival.letter == edge.letter
                    });
                    alike.map(move |(_, rival)| [of(edge.to), of(rival.to)])
                });
                let Some([old, new]) = silent.chain(rivals).find(|[a, b]| a != b) else {
                    break;
                };
                class.iter_mut().filter(|own| **own == old).for_each(|own| *own = new);
            }
            let moves = |state: &State| {
                let own = seen.iter().filter(|(from, _)| class[*from as usize] == *state);
                own.map(|(_, edge)| {
                    (message_of(&alphabet.step(edge.letter)), class[edge.to as usize])
                })
                .collect()
            };
            let is_final = |own: &State| {
                global
                    .states()
                    .any(|state| class[state as usize] == *own && global.is_final(state))
            };
            let folded = crate::base::automata::fold(&Erasure { global, alphabet, role });
            let folded = language(&graph_of(&folded, alphabet));
            assert_eq!(folded, language(&Graph::explore(class[0], moves, is_final)));
            let exact = &protocol.canonical().unwrap().locals[role.index()];
            tally.add(folded == language(&graph_of(exact, alphabet)));
        }
    });
    tally.require(50, &["true", "false"]);
}
