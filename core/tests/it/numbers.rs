//! `nat <: int <: real`, in claims and in typing with subtyping.

use rendez::{Document, Network, Options, Status, Verdict};

use crate::{check, check_on};

const SORTS: [&str; 3] = ["nat", "int", "real"];

#[test]
fn a_subtype_sends_a_smaller_sort_and_receives_a_larger() {
    for (own, first) in SORTS.iter().enumerate() {
        for (other, second) in SORTS.iter().enumerate() {
            let holds = |claim: String, network| {
                check_on(&format!("claim C = {claim};"), network).verdict
                    == Verdict::Holds
            };
            for &network in Network::ALL {
                assert_eq!(
                    holds(format!("(!{first}) <: (!{second})"), network),
                    own <= other
                );
                assert_eq!(
                    holds(format!("(?{first}) <: (?{second})"), network),
                    own >= other
                );
                assert_eq!(
                    holds(format!("(!{first}) dual (?{second})"), network),
                    own == other
                );
            }
            let early = format!("(!{first} . ?{second}) <: (?{first} . !{second})");
            assert_eq!(holds(early, Network::Fifo), own <= other);
        }
    }
    let said = check("claim C = (!int) <: (!nat);")
        .witness
        .unwrap()
        .explanation
        .join(" ");
    assert!(said.contains("a subtype may send only an earlier one"), "{said}");
}

/// A program that is given `n`, `i` and `r`, one of each sort, and sends `value` as `sort`.
fn sending(value: &str, sort: &str) -> String {
    format!(
        "protocol G = q -> p : given(nat, int, real) . p -> q : m({sort});
         process Main = new s : G in s[p]?given(n, i, r) . s[p]!m({value})
                      | s[q]!given(nat(), 2, real()) . s[q]?m(x);"
    )
}

#[test]
fn an_expression_has_the_smallest_sort_that_its_form_shows() {
    let smallest = [
        ("nat", &["0", "3", "n", "nat()", "n * (2 + n)"][..]),
        ("int", &["-1", "i", "int()", "n - 1", "-n", "n + i", "n / 2", "n % 2"]),
        ("real", &["r", "real()", "r + 1", "n * -r"]),
    ];
    for (least, (_, values)) in smallest.into_iter().enumerate() {
        for value in values {
            for (rank, sort) in SORTS.into_iter().enumerate() {
                let report = check(&format!("use subtyping; {}", sending(value, sort)));
                let expected = if least <= rank { Status::Holds } else { Status::Fails };
                assert_eq!(
                    report.status(),
                    expected,
                    "{value} as {sort}: {}",
                    report.summary
                );
            }
        }
    }
    let verdict =
        |value, sort| check(&format!("use subtyping; {}", sending(value, sort))).verdict;
    assert_eq!(verdict("n < r and r != i and n == 0", "bool"), Verdict::WellTyped);
    assert_eq!(verdict("r / 2", "real"), Verdict::IllTyped);
    assert_eq!(verdict("n == true", "bool"), Verdict::IllTyped);
}

#[test]
fn without_subtyping_they_are_opaque_sorts() {
    for (value, sort) in [("n", "nat"), ("nat()", "nat"), ("r", "real"), ("3", "int")] {
        assert_eq!(check(&sending(value, sort)).status(), Status::Holds);
    }
    for (value, sort) in [("3", "nat"), ("n", "int"), ("n + 1", "int"), ("i", "real")] {
        let report =
            Document::parse(&sending(value, sort), None).check(&Options::default());
        let hint = report.diagnostics[0].hint.as_deref().unwrap();
        assert!(hint.contains("use subtyping;"), "{value} as {sort}: {hint}");
    }
    let own_type = "type nat = !bool; claim C = (!nat) <: (!int);";
    assert_eq!(check(own_type).verdict, Verdict::Fails);
}
