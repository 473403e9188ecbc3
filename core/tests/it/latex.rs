//! Every LaTeX export compiles, or is refused with the reason.

use std::process::Command;

use rendez::{Document, Network, Selection, Target};

use crate::{export, files, read, run};

/// Compiles `document`, with no character left out. Gives each page's width and height,
/// in centimetres.
#[track_caller]
pub fn assert_compiles(engine: &str, document: &str) -> Vec<[f64; 2]> {
    let folder = tempfile::tempdir().unwrap();
    let uncompressed = match engine {
        "pdflatex" => r"\pdfobjcompresslevel=0 ",
        _ => r"\pdfvariable objcompresslevel=0 ",
    };
    std::fs::write(folder.path().join("picture.tex"), uncompressed.to_owned() + document)
        .unwrap();
    let mut command = Command::new(engine);
    command.args(["-interaction=batchmode", "-halt-on-error", "picture.tex"]);
    let status = run(command.current_dir(&folder), "").status;
    let log = std::fs::read(folder.path().join("picture.log")).unwrap();
    let log = String::from_utf8_lossy(&log);
    let lines = log
        .lines()
        .skip_while(|line| !line.starts_with('!') && !line.starts_with("Missing char"));
    let problem: Vec<&str> = lines.take(12).collect();
    assert!(status == 0 && problem.is_empty(), "{engine}\n{}", problem.join("\n"));
    let pdf = std::fs::read(folder.path().join("picture.pdf")).unwrap();
    let pdf = String::from_utf8_lossy(&pdf);
    let boxes = pdf.split("/MediaBox [").skip(1).map(|rest| {
        let numbers: Vec<&str> =
            rest.split(']').next().unwrap().split_whitespace().collect();
        [2, 3].map(|at| numbers[at].parse::<f64>().unwrap() * 2.54 / 72.0)
    });
    boxes.collect()
}

/// All the pictures of `documents` in one, since LaTeX is slow to start.
pub fn joined(documents: &[String]) -> String {
    let parts = documents
        .iter()
        .map(|document| document.split_once("\\begin{document}").unwrap());
    let (preambles, bodies): (Vec<&str>, Vec<&str>) = parts.unzip();
    assert!(preambles.iter().all(|preamble| *preamble == preambles[0]));
    let body = bodies.concat().replace("\\end{document}", "");
    format!("{}\\begin{{document}}{body}\\end{{document}}\n", preambles[0])
}

fn several(count: usize, between: &str, one: impl Fn(usize) -> String) -> String {
    (0..count).map(one).collect::<Vec<_>>().join(between)
}

pub fn row(count: usize, label: &str) -> String {
    several(count, " . ", |at| format!("p -> q : {label}{at}"))
}

/// A family of protocols that grows towards one of the limits.
type Family = (Target, &'static str, fn(usize) -> String);

const FAMILIES: [Family; 15] = [
    (Target::Tikz, "200,000 bytes", |size| {
        several(size, " . ", |_| "p -> q : { a, b }".to_owned())
    }),
    (Target::LatexTypes, "5,000 messages", |size| row(size, "m")),
    (Target::LatexTypes, "200 characters", |size| {
        format!("p -> q : {}", "中".repeat(size.min(300)))
    }),
    (Target::LatexDerivation, "5,000 lines", |size| {
        let steps = |step: &str| several(size, " . ", |at| format!("{step}{at}"));
        let threads = format!("{} | {}", steps("s[p][q]!m"), steps("s[q][p]?m"));
        format!("protocol G = {}; process P = new s : G in {threads};", row(size, "m"))
    }),
    (Target::LatexDerivation, "cm long", |size| {
        let threads = several(size, " | ", |_| "0".to_owned());
        format!("process P = {threads};")
    }),
    (Target::Tikz, "200,000 bytes", |size| format!("({})*", row(size, "m"))),
    (Target::Tikz, "200,000 bytes", |size| row(size, "m")),
    (Target::Tikz, "cm long", |size| {
        several(size, " + ", |at| format!("p -> q : a{at} . q -> p : b{at}"))
    }),
    (Target::Tikz, "cm long", |size| {
        let edge = |at: usize| {
            format!("{} [p -> q : m{at}] {};", at % 60, (at % 60 + 1 + at / 60) % 60)
        };
        format!("automaton {{ initial 0; final 0; {} }}", several(size + 60, " ", edge))
    }),
    (Target::Tikz, "one arrow has", |size| {
        format!("(p -> q : {{ {} }})*", several(size, ", ", |at| format!("m{at}")))
    }),
    (Target::Tikz, "200 characters", |size| {
        format!("(p -> q : {})*", "W".repeat(size.min(900)))
    }),
    (Target::Tikz, "200 characters", |size| {
        let name = "中".repeat(size);
        let edges = format!("{name} [p -> q : m] {name}; {name} [p -> q : n] W{name};");
        let back = format!("W{name} [q -> p : n] {name};");
        format!("automaton {{ initial {name}; final {name}; {edges} {back} }}")
    }),
    (Target::Tikz, "200,000 bytes", |size| {
        several(size, " . ", |_| format!("p -> q : {}", "ễ".repeat(20)))
    }),
    (Target::TikzRun, "cm long", |size| {
        several(size, " . ", |at| format!("p{at} -> p{} : m", at + 1))
            + &format!(" . p{size} -> p0 : m")
    }),
    (Target::TikzRun, "200 characters", |size| {
        format!("p -> q : {}", "W".repeat(size.min(900)))
    }),
];

/// The export of the family's largest member that is not refused. It asserts that the
/// next member is refused for the family's reason.
fn largest((target, reason, member): Family) -> String {
    let export = |size| read(&member(size)).export(target, &Selection::default());
    let (mut fits, mut refused) = (1, 2);
    while export(refused).is_ok() {
        (fits, refused) = (refused, 2 * refused);
    }
    while fits + 1 < refused {
        let middle = (fits + refused) / 2;
        *(if export(middle).is_ok() { &mut fits } else { &mut refused }) = middle;
    }
    let error = export(refused).unwrap_err().to_string();
    assert!(
        error.starts_with("This is too large for LaTeX") && error.contains(reason),
        "{error}"
    );
    export(fits).unwrap()
}

#[test]
fn what_is_too_large_is_refused_with_the_reason() {
    let branches = several(1000, " + ", |at| format!("p -> q : a{at} . q -> p : b{at}"));
    let error = read(&branches).export(Target::Tikz, &Selection::default());
    assert_eq!(
        error.unwrap_err().to_string(),
        "This is too large for LaTeX: the picture would be 1150 cm long, and the limit is 450 cm. \
         Export it as DOT instead."
    );
}

#[test]
fn a_long_run_goes_on_over_pages() {
    let run = export(&row(1000, "m"), Target::TikzRun);
    assert_eq!(run.matches("\\begin{tikzpicture}").count(), 32);
    assert_eq!(run.matches("\\draw[->]").count(), 1000);
}

#[test]
fn a_box_goes_on_over_the_page() {
    let diagram = crate::whole::whole(&format!("({})*", row(100, "m")), Target::TikzRun);
    let counts = ["\\begin{tikzpicture}", "\\draw[->]", "\\node[tag]", "\\draw[gray]"];
    // Each page has the box's sides, and the first and the last have its top and bottom.
    assert_eq!(
        counts.map(|command| diagram.matches(command).count()),
        [3, 100, 1, 3 + 2]
    );
}

#[test]
fn a_message_in_flight_goes_on_over_the_page() {
    let step = |to: &str, action: &str| serde_json::json!({ "from": "p", "to": to, "label": to, "action": action });
    let mut steps = vec![step("r", "send")];
    steps.extend((0..40).flat_map(|_| [step("q", "send"), step("q", "receive")]));
    steps.push(step("r", "receive"));
    let mut selection = Selection::default();
    selection.run = serde_json::from_value(steps.into()).unwrap();
    let chart = read("p -> r : r . (p -> q : q)*")
        .export(Target::TikzRun, &selection)
        .unwrap();
    let parts = chart.lines().filter(|line| line.contains("\\small] {r}"));
    let ends =
        parts.map(|line| (line.contains("[->]"), line.rsplit_once('(').unwrap().1));
    assert_eq!(
        ends.collect::<Vec<_>>(),
        [(false, "0.80, -24.73);"), (false, "1.61, -24.73);"), (true, "2.05, -13.85);")]
    );
}

#[test]
#[ignore = "needs LaTeX"]
fn the_largest_pictures_compile() {
    for family in FAMILIES {
        assert_compiles("pdflatex", &largest(family));
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn the_examples_and_long_protocols_compile() {
    let examples = files("../../static/examples").into_iter();
    let mut sources: Vec<String> =
        examples.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    sources.extend([
        row(68, "a_label_that_takes_up_a_good_deal_of_room"),
        format!("({})*", row(68, "m")),
    ]);
    sources.extend(crate::whole::SCHEMATIC.map(str::to_owned));
    let mut documents = vec![export(&row(800, "m"), Target::TikzRun)];
    for source in sources {
        let (document, mut selection) =
            (Document::parse(crate::without_header(&source), None), Selection::default());
        selection.options.budget = 100_000;
        documents.push(document.export(Target::Tikz, &selection).unwrap());
        (selection.projections, selection.options.network) = (true, Network::Fifo);
        documents.extend(
            [Target::Tikz, Target::TikzRun]
                .map(|target| document.export(target, &selection).unwrap()),
        );
        selection.whole = true;
        documents.extend(document.export(Target::TikzRun, &selection));
    }
    let (plain, others): (Vec<String>, Vec<String>) =
        documents.into_iter().partition(|document| document.is_ascii());
    for document in others.iter().chain([&joined(&plain)]) {
        assert_compiles("pdflatex", document);
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn names_in_any_script_compile() {
    let blocks = [
        ' '..='\u{45f}',
        '\u{1e00}'..='\u{22ff}',
        '\u{fb00}'..='\u{fb06}',
        '\u{fff9}'..='\u{ffff}',
    ];
    let odd = "\u{0}\u{1b}\u{7f}中文あ한אبक😀𝒜✓\u{feff}\u{e000}\u{10ffff}".chars();
    let characters: Vec<char> = blocks.into_iter().flatten().chain(odd).collect();
    let steps = characters.chunks(24).map(|chunk| {
        let escaped = chunk.iter().map(|character| match character {
            '"' | '\\' | '\u{85}' | '\u{2028}' | '\u{2029}' => format!("\\{character}"),
            _ => character.to_string(),
        });
        format!("Nguyễn -> Борис : \"{}\"", escaped.collect::<String>())
    });
    let chart = export(&steps.collect::<Vec<_>>().join(" . "), Target::TikzRun);
    let mut selection = Selection::default();
    selection.projections = true;
    let automata = read("(Nguyễn -> 李 : { Ωмега, \"q₀ ⊥ ự\" })*")
        .export(Target::Tikz, &selection)
        .unwrap();
    let source = r#"protocol "G#" = (Nguyễn -> "李$" : { Ωмега(_a), "q₀ ⊥ ự}\\"("%^") })* . Nguyễn -> "李$" : "&~";"#;
    let types = export(source, Target::LatexTypes);
    let processes = export(source, Target::Processes);
    let derivation = export(&(source.to_owned() + &processes), Target::LatexDerivation);
    for engine in ["pdflatex", "lualatex"] {
        assert_compiles(engine, &types);
        assert_compiles(engine, &derivation);
        assert_compiles(engine, &chart);
        assert_compiles(engine, &automata);
    }
}
