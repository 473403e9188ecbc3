//! The goals on runs and words, against lists of all the words of small protocols.

use std::collections::BTreeSet;

use super::Sheet;
use crate::limits::DEFAULT_BUDGET;

type Word = Vec<usize>;

/// The last two are the ones that a student adds.
const MESSAGES: [(char, char, char); 6] = [
    ('p', 'q', 'a'),
    ('r', 't', 'b'),
    ('q', 'p', 'c'),
    ('u', 'v', 'd'),
    ('q', 'r', 'x'),
    ('t', 'u', 'y'),
];
const OLD: usize = 4;

fn spell(word: &[usize]) -> String {
    let steps = word
        .iter()
        .map(|it| MESSAGES[*it])
        .map(|(a, b, m)| format!("{a} -> {b} : {m} . "));
    steps.collect::<String>() + "end"
}

fn term(words: &[Word]) -> String {
    words.iter().map(|it| spell(it)).collect::<Vec<_>>().join(" + ")
}

fn reorderings(words: &[Word]) -> BTreeSet<Word> {
    let (mut all, mut pending) = (BTreeSet::new(), words.to_vec());
    while let Some(word) = pending.pop() {
        for at in (1..word.len()).filter(|_| !all.contains(&word)) {
            let ((a, b, _), (c, d, _)) = (MESSAGES[word[at - 1]], MESSAGES[word[at]]);
            if a != c && a != d && b != c && b != d {
                pending.push(word.clone());
                pending.last_mut().unwrap().swap(at - 1, at);
            }
        }
        all.insert(word);
    }
    all
}

fn only(word: &Word, keep: impl Fn(usize) -> bool) -> Word {
    word.iter().copied().filter(|it| keep(*it)).collect()
}

#[test]
fn goals_agree_with_lists_of_words() {
    let mut tally = [[0; 2]; 4];
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let word = |random: &mut fastrand::Rng| {
            (0..random.usize(0..4)).map(|_| random.usize(..OLD)).collect()
        };
        let wanted: Vec<Word> =
            (0..random.usize(1..3)).map(|_| word(&mut random)).collect();
        let mut answer = wanted.clone();
        for word in &mut answer {
            if random.bool() {
                random.shuffle(word);
            }
            for _ in 0..random.usize(0..2) * random.usize(1..3) {
                word.insert(
                    random.usize(..=word.len()),
                    random.usize(OLD - 1..MESSAGES.len()),
                );
            }
        }
        let (run, all) = (&wanted[0], reorderings(&answer));
        let is_possible = all.iter().any(|it| only(it, |it| run.contains(&it)) == *run);
        let erased: Vec<Word> = answer
            .iter()
            .map(|it| only(it, |it| wanted.concat().contains(&it)))
            .collect();
        let goals = [
            (format!("allows: G {}", spell(run)), is_possible),
            (format!("forbids: G {}", spell(run)), !is_possible),
            (format!("words: G = {}", term(&wanted)), all == reorderings(&wanted)),
            (
                format!("extends: G = {}", term(&wanted)),
                reorderings(&erased) == reorderings(&wanted),
            ),
        ];
        for ((goal, expected), tally) in goals.into_iter().zip(&mut tally) {
            let sheet = Sheet::parse(&format!("//! {goal}\n")).unwrap();
            let grade =
                sheet.grade(&format!("protocol G = {};", term(&answer)), DEFAULT_BUDGET);
            assert_eq!(grade.passed, expected, "{goal} of {}: {grade:?}", term(&answer));
            tally[usize::from(expected)] += 1;
            for unmet in &grade.exercises[0].unmet {
                let letter = |label: &str| {
                    MESSAGES.iter().position(|it| label.starts_with(it.2)).unwrap()
                };
                let shown: Word = unmet
                    .run
                    .as_ref()
                    .unwrap()
                    .iter()
                    .map(|it| letter(&it.label))
                    .collect();
                if goal.starts_with("forbids") {
                    assert!(
                        all.contains(&shown)
                            && only(&shown, |it| run.contains(&it)) == *run
                    );
                }
            }
        }
    }
    assert!(tally.as_flattened().iter().all(|it| *it > 30), "{tally:?}");
}
