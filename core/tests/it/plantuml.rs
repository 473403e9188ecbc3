//! How PlantUML's lines, texts, boxes and calls are read. Each diagram here has the
//! messages that PlantUML 1.2026.8 draws for it, unless it gets a warning.

use rendez::{Document, Format, Severity, Target};

use crate::diagrams::{means, plantuml, remarks};
use crate::whole::whole;
use crate::{error, language};

/// Replaces the capitals `M`, `N` and `O` in a diagram's body or a term by the messages
/// that they stand for.
fn spelt(text: &str) -> String {
    let messages = [("M", "a -> b : m"), ("N", "b -> a : n"), ("O", "c -> d : o")];
    let spelt = |text: String, (name, message)| text.replace(name, message);
    messages.into_iter().fold(text.to_owned(), spelt)
}

/// Asserts that each diagram's body means its term, and gets no remark.
#[track_caller]
fn all_mean(cases: &[(&str, &str)]) {
    for (body, term) in cases {
        let source = plantuml(&spelt(body));
        means(&source, &spelt(term));
        assert_eq!(remarks(&source), [], "{source}");
    }
}

#[test]
fn a_line_that_ends_in_a_backslash_goes_on() {
    all_mean(&[
        ("a -> b : hel\\\nlo", "a -> b : hello"),
        ("a \\\n-\\\n> b : one\\\n  two", r#"a -> b : "one two""#),
        ("a -> b : \\\n' why\n/' and\nwhy '/\nm", "M"),
        ("M\\\n\nN", "M . N"),
        ("' why \\\nM\nN", "N"),
        ("M\nnote left\ntext \\\nend note\nN\nend note", "M"),
        ("M\\\\\nN", r#"a -> b : "m\\" . N"#),
        ("M\\ \nN", r#"a -> b : "m\\" . N"#),
    ]);
    let quoted = "> ```plantuml\r\n> a -> \\\r\n> b : m\r\n> ```\r\n";
    assert_eq!(language(quoted, "Main"), language("a -> b : m", "Main"));
}

#[test]
fn a_remark_on_a_continued_line_marks_its_own_text() {
    let source = plantuml("loop \\\n\\\n3 times\\\n\nä <-> \\\nö : m\nend");
    let marked = [(Severity::Note, "3 times"), (Severity::Note, "ä <-> \\\nö : m")];
    assert_eq!(remarks(&source), marked);
    assert_eq!(error("> ```puml\n> \\\n>end\n> ```").1, "end");
}

#[test]
fn comments_and_directives_hide_lines() {
    all_mean(&[
        ("/' x '/ M\nN /' y '/", "M . N"),
        ("/' x '/ M /' y '/\nN", "N"),
        ("/' x\n'/ M\n/' y '/\nN", "N"),
        ("M\nnote left\n/'\nend note\n'/\nN\nend note", "M"),
        ("M\n@pause\nN\n// @append O\n// @unpause\nM", "M . O . M"),
        ("M\n!exit\nN", "M"),
        ("M\n\\enduml\nN", "M"),
        ("!startsub part\nM\n!endsub", "M"),
    ]);
    // PlantUML refuses this, but only one thing can be meant.
    all_mean(&[("/' x\n'/ M", "M")]);
    assert_eq!(error(&plantuml("a -> b : m\n/' x\ny")).1, "/' x");
    assert_eq!(Format::detect("\\startuml\na -> b : m\n\\enduml"), Format::Plantuml);
}

#[test]
fn an_arrow_in_a_text_is_no_message() {
    let passages = [
        "caption\nN\nend caption",
        "centerheader\nN\nendheader",
        "left footer\nN\nend footer",
        "legend top left\nN\nend legend",
        "note left\nend of note\nN\nend note",
        "note over a #red;line:blue;text:green\nN\nendnote",
        "note over a [[https://example.org]]\nN\nend note",
        "note <<a:b>> over \"a:b\"\nN\nend note",
        "rnote over a\n{{\nnote left\nx\nend note\nN\n}}\nend rnote",
        "participant e [\n[[x]]\nN\n]",
        "sprite $s [2x2/16] {\nFF\nFF\nend sprite",
        "sprite s <svg viewBox=\"0 0 1 1\">\n<path/>\n</svg>",
        "skinparam {\nsequence {\nArrowColor red\n}\n}",
        "<style>\na {\nFontColor red\n}\n<style>",
        "legend : N",
        "legend left is this",
        "rightfooter N",
        "note over a #red:N",
        "note left\n{{name\nend note",
        "page 2x2\nset separator none\n@newpage\nignorenewpage\nhidefootbox\nautonumber10",
    ];
    for passage in passages {
        let source = plantuml(&format!(
            "a -> b : m\n{}\nc -> d : o",
            passage.replace('N', "x -> y : z")
        ));
        means(&source, &spelt("M . O"));
        assert_eq!(remarks(&source), [], "{source}");
    }
    for reference in
        ["ref over a\nO\nend", "ref over a [[https://example.org]]\nO\nend ref"]
    {
        means(
            &plantuml(&spelt(&format!("alt\n{reference}\nM\nelse\nN\nend"))),
            &spelt("M + N"),
        );
    }
}

#[test]
fn any_box_may_have_sections_or_stay_open() {
    use Severity::{Note, Warning};
    let cases: [(_, _, &[_]); 5] = [
        ("group g\nM\nelse\nN\nelse\nO\nend", "M + N + O", &[(Note, "else")]),
        ("loop\nM\nelse\nN\nend", "(M + N)*", &[(Note, "else")]),
        ("break\nM\nelse\nN\nend\nO", "M + N + O", &[(Note, "else")]),
        ("loop\nM\nopt\nN", "(M . (N + end))*", &[(Warning, "loop"), (Warning, "opt")]),
        ("box\nparticipant a\nM", "M", &[]),
    ];
    for (body, term, expected) in cases {
        let source = plantuml(&spelt(body));
        means(&source, &spelt(term));
        assert_eq!(remarks(&source), expected, "{source}");
    }
    assert_eq!(error(&plantuml("a -> b : m\nelse")).1, "else");
}

#[test]
fn an_ampersand_joins_the_row_before_it() {
    all_mean(&[
        ("M\n& opt\nO\nend\nN", "(M || (O + end)) . N"),
        ("loop\nM\nend\n& O\n& N", "M* || O || N"),
        ("a -> b & c : m\n& O", "a -> b : m . a -> c : m || O"),
        ("M\nnote left : x\n& O", "M || O"),
        ("M\nnote over a : x\n& O", "M . O"),
        ("M\n== part ==\n& O", "M . O"),
    ]);
    means(&plantuml(&spelt("M\nb -> b : think\n& O")), &spelt("M . O"));
    let left = plantuml(&spelt("M\n& group\nbreak\nN\nend\nO\nend\nM"));
    means(&left, &spelt("(M || (N + O)) . M"));
    means(&whole(&left, Target::Plantuml), &spelt("(M || (N + O)) . M"));
}

#[test]
fn only_a_participant_s_own_message_activates_it() {
    all_mean(&[
        ("a -> b ++ : m\nO\nactivate b\nreturn n", "M . O . N"),
        ("a -> b ++ : m\nO\ndeactivate b\nreturn n", "M . O . N"),
        ("a -> b ++ : m\nc -> d ++ : o\ndeactivate\nreturn n", "M . O . N"),
        ("M\nb ++\nO\nb ++\nreturn #red n", "M . O . N"),
        ("autoactivate on\nM\nc ->x d : o\nreturn n", "M . O . N"),
        ("autoactivate on\nM\nO\nd -[dashed]> c : r\nreturn n", "M . O . d -> c : r . N"),
        ("M\nreturn #1", r##"M . b -> a : "#1""##),
    ]);
}

#[test]
fn where_the_picture_differs_there_is_a_warning() {
    let cases = [
        ("header -> b : x", "header -> b : x", "header -> b : x"),
        ("M\nleft to right direction", "M", "left to right direction"),
        ("group loop [3 times]\nM\nend", "M", "loop"),
        ("M\n@endpoint -> b : x\nN", "M", "@endpoint -> b : x"),
        (
            "c -> d ++ : o\na -> b ++ : m\nalt\nreturn n\nelse\nreturn no\nend",
            "O . M . (N + b -> a : no)",
            "return no",
        ),
        ("M\n]-> a : x", "M", "]-> a : x"),
        ("M\n/- a : x", "M", "/- a : x"),
        ("M\na ->o[ : x", "M", "a ->o[ : x"),
        ("M\na -> ++ : x", "M", "a -> ++ : x"),
    ];
    for (body, term, place) in cases {
        let source = plantuml(&spelt(body));
        means(&source, &spelt(term));
        assert_eq!(remarks(&source), [(Severity::Warning, place)], "{source}");
    }
}

#[test]
fn escapes_are_spaces_unless_they_are_escaped() {
    means(&plantuml(r"a -> b : v\lw\rx\ty\\nz"), r#"a -> b : "v w x y\\nz""#);
}

#[test]
fn other_kinds_of_diagram_are_skipped() {
    for other in ["entity Order {\nid : int\n}", "folder src\nsrc --> b", "(*) --> Pay"] {
        let source = plantuml(other) + &plantuml("a -> b : m");
        let document = Document::parse(&source, None);
        assert!(!document.has_errors() && document.items() == ["Main"], "{source}");
    }
    let source =
        "@startgantt\n[a] -> [b]\n@endgantt\n".to_owned() + &plantuml("a -> b : m");
    let document = Document::parse(&source, Some(Format::Plantuml));
    assert!(
        document.diagnostics()[0]
            .label
            .message
            .starts_with("`@startgantt` shows")
    );
}

#[test]
fn no_participant_is_written_as_a_command() {
    let headings = "title header Footer caption mainframe legend leftheader centerFooter";
    for name in headings.split(' ').chain(["राम"]) {
        let text = whole(&format!("{name} -> b : x"), Target::Plantuml);
        assert!(text.contains(&format!("\n  \"{name}\" -> b : x\n")), "{text}");
        assert_eq!(remarks(&text), []);
    }
}

#[test]
fn long_and_deep_input_is_read_or_refused() {
    const MANY: usize = 50_000;
    for line in ["\\\n", "/'\n'/ a ++\n", "a -> a \\\n/'\n"] {
        let source = plantuml(&("a -> b : m\n".to_owned() + &line.repeat(MANY)));
        assert_eq!(Document::parse(&source, None).has_errors(), line.starts_with('a'));
    }
    assert!(error(&plantuml(&"opt\n".repeat(MANY))).0.contains("limit"));
    let beside = plantuml(&"a -> b : m\n& opt\n".repeat(rendez::limits::MAX_NESTING));
    assert!(!Document::parse(&beside, None).has_errors());
}
