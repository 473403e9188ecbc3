//! Automata, types and derivations fit a slide, by the size of the PDF's pages.

use rendez::{Document, ItemKind, Selection, Target};

use crate::latex::{assert_compiles, joined, row};
use crate::{export, files, read, rendez};

const TRAVEL: &str = include_str!("../realistic/travel.rdv");
const TWO_BUYERS: &str = include_str!("../../../static/examples/21-two-buyers.rdv");
const DELEGATION: &str = include_str!("../../../static/examples/49-delegation.rdv");
const COMPUTING: &str = "use subtyping; type S = μt . ⊕{ more : !int . t, stop : end };
    def Count(x : S, n : int) = if n % 7 < 3 and not (n == 2) then x!more . x!(n * 2) . Count(x, n + 1) else x!stop;
    def Take(y : dual(S)) = y?more . y?(v) . Take(y) + y?stop;
    process P = new x y : S in Count(x, 1) | Take(y);";

/// The width and height of Beamer's 4:3 and 16:9 slides, in centimetres, less a line for
/// the title.
const NARROW: [f64; 2] = [12.8, 8.6];
const WIDE: [f64; 2] = [16.0, 8.4];

/// Compiles `documents`, and asserts that each `environment` in them takes one page,
/// which fits one of the `slides`.
#[track_caller]
fn assert_fit(documents: &[String], environment: &str, slides: &[[f64; 2]]) {
    let document = joined(documents);
    let codes: Vec<&str> = document.split(environment).skip(1).collect();
    let pages = assert_compiles("pdflatex", &document);
    assert_eq!(pages.len(), codes.len());
    for (page, code) in pages.iter().zip(codes) {
        let fits = |slide: &[f64; 2]| page[0] <= slide[0] && page[1] <= slide[1];
        assert!(slides.iter().any(fits), "{page:?}\n{code}");
    }
}

fn gallery() -> impl Iterator<Item = Document> {
    let paths = files("../../static/examples").into_iter();
    let paths = paths.filter(|path| !path.to_string_lossy().contains("turing"));
    paths.map(|path| read(crate::without_header(&std::fs::read_to_string(path).unwrap())))
}

/// The protocol's automaton, and its participants'.
fn automata(document: &Document) -> [String; 2] {
    [false, true].map(|projections| {
        let mut selection = Selection::default();
        selection.projections = projections;
        document.export(Target::Tikz, &selection).unwrap()
    })
}

fn scale(picture: &str) -> f64 {
    picture
        .split_once("scale=")
        .map_or(1.0, |(_, rest)| rest[..4].parse().unwrap())
}

#[test]
#[ignore = "needs LaTeX"]
fn automata_fit_a_slide() {
    const PICTURE: &str = r"\begin{tikzpicture}";
    let real = [TRAVEL, TWO_BUYERS].map(|source| automata(&read(source))).concat();
    assert_fit(&real, PICTURE, &[NARROW]);
    let long = [row(60, "m"), format!("({})*", row(40, "m"))].map(|source| read(&source));
    let others: Vec<String> = gallery()
        .chain(long)
        .flat_map(|document| automata(&document))
        .collect();
    assert_fit(&others, PICTURE, &[NARROW, WIDE]);
}

#[test]
#[ignore = "needs LaTeX"]
fn types_and_derivations_fit_a_slide() {
    let travel = read(&(TRAVEL.to_owned() + &export(TRAVEL, Target::Processes)));
    let documents: Vec<Document> = gallery().chain([travel, read(COMPUTING)]).collect();
    for target in [Target::LatexTypes, Target::LatexDerivation] {
        let has_subject = |document: &&Document| {
            let processes = document.items_of(ItemKind::Process).len();
            if target == Target::LatexTypes {
                document.items().len() > processes
            } else {
                processes > 0
            }
        };
        let write =
            |document: &Document| document.export(target, &Selection::default()).unwrap();
        let exports: Vec<String> =
            documents.iter().filter(has_subject).map(write).collect();
        assert_fit(&exports, r"\begin{formula}", &[NARROW]);
    }
}

#[test]
fn an_automaton_is_folded_before_it_is_made_small() {
    let counts = |picture: &str| {
        [r"\node[state", r"$\to$"].map(|command| picture.matches(command).count())
    };
    let (buyers, travel) =
        (export(TWO_BUYERS, Target::Tikz), export(TRAVEL, Target::Tikz));
    assert_eq!((counts(&buyers), counts(&travel)), ([6, 6], [4, 21]));
    assert!(scale(&buyers) >= 0.85 && scale(&travel) >= 0.75);
    assert!(travel.contains(
        r"{{customer $\to$ agency : book(int) .}\\{agency $\to$ bank : charge(int)}}"
    ));
}

#[test]
fn what_cannot_be_read_on_a_slide_keeps_its_size_and_says_so() {
    let picture = export(&row(400, "message"), Target::Tikz);
    assert!(
        picture.contains("too large to be read on a slide")
            && !picture.contains("scale=")
    );
}

#[test]
fn the_command_line_writes_types_and_derivations() {
    let types =
        rendez(&["export", "-", "--to", "latex-types", "--role", "bob"], TWO_BUYERS);
    assert!(types.stdout.contains(r"\Role{shop} \oplus  \{"), "{}", types.stdout);
    assert!(!types.stdout.contains("title"));

    let derivation = rendez(&["export", "-", "--to", "latex-derivation"], DELEGATION);
    let rest = r"\Role{you}{!}\Label{bill}(\Sort{int}) \,.\, \Keyword{end}";
    for holder in [r"\Name{s}[\Role{shop}] :", r"\Name{x} :", r"\Sort{Rest} ="] {
        assert!(derivation.stdout.contains(&format!("{holder} {rest}")), "{holder}");
    }
    let none = rendez(&["export", "-", "--to", "latex-derivation"], TWO_BUYERS);
    assert_eq!(
        (none.status, &*none.stderr),
        (2, "error: `TwoBuyers` is not a process, so it has no typing derivation.\n")
    );
}

#[test]
fn a_rule_that_does_not_apply_is_marked() {
    let source =
        "protocol G = p -> q : a; process P = new s : G in s[p][q]!a | s[q][p]?b;";
    let fails = |source: &str| {
        export(source, Target::LatexDerivation)
            .matches(r"\Infer{\Fails")
            .count()
    };
    assert_eq!([fails(source), fails(&source.replace("?b", "?a"))], [1, 0]);
}

#[test]
fn values_are_folded_where_that_saves_states_and_the_picture_says_so() {
    let picture = |last: usize| {
        let source = format!("p -> q : m(x : 1..{last}) . q -> r : m(x)");
        let picture = export(&source, Target::Tikz);
        (picture.matches(r"\node[state").count(), picture.contains("values folded"))
    };
    assert_eq!([picture(2), picture(50)], [(4, false), (3, true)]);
}
