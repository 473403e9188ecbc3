//! Every fix says what it writes, keeps what the user wrote, removes its problem and adds
//! none. The faulty documents are sound ones with one slip each.

use std::collections::BTreeMap;

use rendez::{Diagnostic, Document, Format, Options, Severity};

const SOUND: [&str; 6] = [
    "protocol Shop = rec Again . buyer -> seller : { order(int) . seller -> buyer : bill(int) . Again, quit };
     def Buyer(chan : Shop@buyer) = chan!order(7) . chan?bill(total) . Buyer(chan) + chan!quit;
     def Seller(chan : Shop@seller) = chan?order(count) . chan!bill(count) . Seller(chan) + chan?quit;
     process Main = new sale : Shop in Buyer(sale[buyer]) | Seller(sale[seller]);",
    "type Asker = !int . ?bool . end; process Main = new left right : Asker in left!(5) . left?(answer) | right?(number) . right!(true);",
    "protocol G = p -> q : { ask . (q -> p : yes . p -> q : thanks + q -> p : no), stop };
     process Main = new s : G in s[p]!ask . (s[p]?yes . s[p]!thanks + s[p]?no) + s[p]!stop
       | s[q]?ask . (s[q]!yes . s[q]?thanks + s[q]!no) + s[q]?stop;",
    "protocol Login = user -> site : login . (site -> user : ok + site -> user : no);
     protocol Twice = Login . Login;
     system Parts implements Login { user = site!login . site?{ ok, no }; site = user?login . user!{ ok, no }; }",
    "type Small = &{ add : ?int . end }; type Large = &{ add : ?int . end, neg : end }; claim C = Small <: Large;",
    "(p -> q : a . q -> r : b)* . p -> { q, r } : stop",
];

/// Each slip is a text, and what is typed for it.
#[rustfmt::skip]
const SLIPS: &[(&str, &str)] = &[
    ("->", "=>"), ("->", "-"), (" . ", " ; "), (" . ", " "), (",", " |"), (",", ""), (" : ", " "),
    (" + ", " or "), (" + ", ", "), ("=", ":="), (")*", ")^3"), (")*", ")+"), (")*", ")?"), ("<:", "<="),
    ("protocol ", ""), ("type ", ""), ("def ", ""), ("def ", "process "), ("process ", ""), ("claim C = ", ""),
    ("= ", "= lin "), (" : Shop@buyer", ""), ("Shop@", ""), ("Shop@", "Shop."), (" + chan!quit", ""), (" + chan?quit", ""),
    ("chan?order(count) . chan!bill(count) . Seller(chan) + ", ""), ("s[p]?yes . s[p]!thanks + ", ""),
    (" + s[q]?stop", ""), (" + s[q]!no", ""), ("(site -> user : ok + site -> user : no)", "site -> user : ok + site -> user : no"),
    ("(s[p]?yes . s[p]!thanks + s[p]?no)", "s[p]?yes . s[p]!thanks + s[p]?no"), ("(5)", "5"), ("(true)", "true"), ("(number)", "number"),
];

/// The errors and warnings that reading and typing find.
fn problems(source: &str) -> Vec<Diagnostic> {
    let mut options = Options::default();
    options.budget = 0;
    let all = Document::parse(source, Some(Format::Rdv)).check(&options).diagnostics;
    all.into_iter()
        .filter(|problem| problem.severity != Severity::Note)
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// `sound` with each slip at each place, and with the end of each word misspelt.
fn faulty(sound: &str) -> Vec<String> {
    let slipped = |at: usize, right: &str, wrong: &str| {
        format!("{}{wrong}{}", &sound[..at], &sound[at + right.len()..])
    };
    let mut all = Vec::new();
    for (right, wrong) in SLIPS {
        all.extend(sound.match_indices(right).map(|(at, _)| slipped(at, right, wrong)));
    }
    for word in words(sound) {
        let at = word.as_ptr().addr() - sound.as_ptr().addr();
        all.push(slipped(at, word, &format!("{}z", &word[..word.len() - 1])));
    }
    all
}

#[test]
fn each_fix_removes_its_problem_and_adds_none() {
    let mut verbs: BTreeMap<String, usize> = BTreeMap::new();
    for sound in SOUND {
        assert_eq!(problems(sound), [], "{sound}");
        for source in faulty(sound) {
            let before = problems(&source);
            for (problem, fix) in before
                .iter()
                .filter_map(|problem| Some((problem, problem.fix.as_ref()?)))
            {
                let fixed = fix.apply(&source).unwrap();
                let story = format!(
                    "{source}\n{}\n{}\n{fixed}",
                    problem.label.message, fix.title
                );
                let mut allowed: Vec<&str> = before
                    .iter()
                    .filter(|other| *other != problem)
                    .map(|other| &*other.label.message)
                    .collect();
                for left in problems(&fixed) {
                    let known =
                        allowed.iter().position(|message| *message == left.label.message);
                    allowed.swap_remove(
                        known.unwrap_or_else(|| panic!("{story}\n{left:#?}")),
                    );
                }

                let line = Vec::from_iter(fixed.split_whitespace()).join(" ");
                let quoted: Vec<&str> = fix.title.split('`').skip(1).step_by(2).collect();
                let is_told = match words(&fix.title).next() {
                    Some("Use") => line.starts_with("use subtyping;"),
                    Some("Leave") => quoted == ["lin"],
                    _ => {
                        let mut parts = quoted.iter().flat_map(|text| text.split(" … "));
                        !quoted.is_empty()
                            && parts.all(|part| !part.is_empty() && line.contains(part))
                    }
                };
                assert!(is_told, "{story}");
                // If it is a declaration that is misspelt, its uses are respelt to match.
                let is_kept = |word: &str| {
                    let stem = &word[..word.len() - 1];
                    let is_alike = |own: &str| {
                        own == word
                            || !stem.is_empty() && own.strip_suffix('z') == Some(stem)
                    };
                    !words(&source).any(|own| own == word) || words(&fixed).any(is_alike)
                };
                assert!(words(sound).all(is_kept), "{story}");
                *verbs.entry(words(&fix.title).take(1).collect()).or_default() += 1;
            }
        }
    }
    let least = [("Add", 4), ("Leave", 2), ("Use", 2), ("Write", 150)];
    assert!(
        least.iter().all(|(verb, least)| verbs.get(*verb) >= Some(least)),
        "{verbs:?}"
    );
}

#[test]
fn a_value_without_brackets_keeps_its_value() {
    let mut source = "type S = !int.?bool.end; process Main = new x y : S in x!5 . x?b | y?n . y!true;".to_owned();
    for title in ["Write `x!(5)` and `x?(b)`", "Write `y?(n)` and `y!(true)`"] {
        let fix = problems(&source).remove(0).fix.unwrap();
        assert_eq!(fix.title, title);
        source = fix.apply(&source).unwrap();
    }
    assert_eq!(problems(&source), []);
}

#[test]
fn a_missing_branch_is_written_to_its_end() {
    let title = |source: &str| problems(source).remove(0).fix.map(|fix| fix.title);
    let protocol =
        "protocol G = rec X . p -> q : { a(int) . q -> p : { b . X, c(bool) }, stop };";
    assert_eq!(
        title(&format!("{protocol} def Q(y : G@q) = y?stop;")).unwrap(),
        "Add `+ y?a(v1) . (y!b . Q(y) + y!c(true))`"
    );
    // With no definition to call, the branch would never end.
    assert_eq!(title(&format!("{protocol} def Q(y : G@q, n : int) = y?stop;")), None);
}
