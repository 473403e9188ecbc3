//! What students type out of habit, and what they are told.

use rendez::{Diagnostic, Document, Options, Severity, Status};

use crate::{files, language, read, rendez};

const PING: &str = "protocol G = rec X . client -> server : { ping . server -> client : pong . X, stop };\n";
const SERVER: &str = "def Server(y : G@server) = y?ping . y!pong . Server(y) + y?stop;\n";

fn problems(source: &str) -> Vec<Diagnostic> {
    Document::parse(source, None).check(&Options::default()).diagnostics
}

#[track_caller]
fn first(source: &str, message: &str) -> Diagnostic {
    let found = problems(source)
        .into_iter()
        .next()
        .unwrap_or_else(|| panic!("{source}"));
    assert!(found.label.message.contains(message), "{source}\n{found:#?}");
    found
}

#[track_caller]
fn fixed(source: &str, message: &str) -> String {
    let fix = first(source, message)
        .fix
        .unwrap_or_else(|| panic!("no fix for {source}"));
    fix.apply(source).unwrap()
}

#[test]
fn a_construct_of_another_notation_is_named_and_rewritten() {
    let cases = [
        ("repeat { A . B }", "no `repeat`", "(A . B)*"),
        ("A . repeat (B) . C", "no `repeat`", "A . B* . C"),
        ("loop { A; B; }", "no `loop`", "(A . B)*"),
        ("loop { // Go round.\n A // Once more.\n }", "no `loop`", "A*"),
        ("repeat 3 { A + C }", "no `repeat`", "(A + C) . (A + C) . (A + C)"),
        ("repeat 2 times { A }", "no `repeat`", "A . A"),
        ("2 times { A }", "no `times`", "A . A"),
        ("forever { A + C }", "no `forever`", "rec X . (A + C) . X"),
        ("(A . B)^3", "no `^3`", "A . B . A . B . A . B"),
        ("A^2 . (B)^{2} || C", "no `^2`", "A . A . B . B || C"),
        ("((A)^2 . B)^2", "no `^2`", "A . A . B . A . A . B"),
        ("(A)³", "no `³`", "A . A . A"),
        ("(A){2}", "no `{2}`", "A . A"),
        ("(A) * 2", "no `* 2`", "A . A"),
        ("(A)^*", "no `^*`", "A*"),
        ("(A)^ω", "no `^ω`", "rec X . A . X"),
        ("(A . B)+ . C", "no `+` for once or more", "A . B . (A . B)* . C"),
        ("B . A+", "no `+`", "B . A . A*"),
        ("A? . B", "no `?`", "(A + end) . B"),
        ("opt { A } . B", "no `opt`", "(A + end) . B"),
        ("choice at p { A; B; } or { C; } . B", "no `choice at`", "(A . B + C) . B"),
        ("choice at p { A + C }", "no `choice at`", "A + C"),
        ("either { A } or { B }", "no `either`", "A + B"),
        ("par { A + C } and { B }", "no `par`", "(A + C) || B"),
        (
            "rec X { choice at p { A; continue X; } or { C; } }",
            "no braces",
            "rec X . (A . X + C)",
        ),
    ];
    let spelt = |term: &str| {
        term.replace('A', "p -> q : a")
            .replace('B', "q -> p : b")
            .replace('C', "p -> q : c")
    };
    for (typed, message, meant) in cases {
        let (typed, meant) = (spelt(typed), language(&spelt(meant), "Main"));
        for source in [format!("protocol Main = {typed};"), typed.clone()] {
            let text = fixed(&source, message);
            assert_eq!(language(&text, "Main"), meant, "{source}\n{text}");
            assert_eq!(
                text.matches("//").count(),
                source.matches("//").count(),
                "{text}"
            );
        }
    }
    let local = fixed("system A { p = repeat { q!a }; q = (p?a)+; }", "no `repeat`");
    assert_eq!(local, "system A { p = (q!a)*; q = ((p?a) . (p?a)*); }");
}

#[test]
fn nothing_is_rewritten_whose_meaning_is_in_doubt() {
    for (source, message) in [
        ("while (more) { p -> q : a }", "no `while`"),
        ("protocol G = repeat p -> q : a;", "no `repeat`"),
        ("protocol G = repeat { p -> q : a } until done;", "no `repeat`"),
        ("protocol G = loop { p -> q : a . break };", "no `loop`"),
        ("protocol G = (p -> q : a)^n;", "no `^n`"),
        ("protocol G = choice at p { p -> q : a } or { q -> p : b };", "no `choice at`"),
        ("protocol G = choice at p { yes, no };", "no `choice at`"),
        // These only look like such constructs.
        ("protocol G = p -> q : a + ;", "Expected a message"),
        ("protocol G = p -> q : { loop(int %) };", "Expected a value"),
        ("protocol H = end; protocol G = repeat -> q m m;", "Expected `:`"),
        ("type T = p : q!a . q?;", "Expected a label"),
    ] {
        assert_eq!(first(source, message).fix, None, "{source}");
    }
    read(
        "protocol repeat = loop -> choice : { while, repeat(int) }; protocol G = repeat . repeat;",
    );
}

#[test]
fn a_loop_in_a_process_leads_to_definitions() {
    let main = |client: &str| {
        format!("{PING}{SERVER}process Main = new s : G in {client} | Server(s[server]);")
    };
    let round = "s[client]!ping . s[client]?pong";
    for (client, message) in [
        (format!("repeat {{ {round} }}"), "no `repeat`"),
        (format!("while (true) {{ {round} }}"), "no `while`"),
        (format!("while true do {round}"), "no `while`"),
        (format!("loop ({round})"), "no `loop`"),
        (format!("({round})*"), "no `*`"),
        (format!("({round})^3"), "no `^`"),
        (format!("{round} . rec X . {round} . X"), "no `rec`"),
        (format!("{round} . Main"), "Expected a send"),
        (format!("{round} . Main() + s[client]!stop"), "no definition called `Main`"),
        (format!("{round} + s[client]!stop"), "The thread ends here"),
    ] {
        let found = first(&main(&client), message);
        assert_eq!(
            (found.lesson.as_deref(), &found.fix),
            (Some("definitions"), &None),
            "{client}"
        );
    }
    for client in [format!("!{round}"), format!("*({round})")] {
        let found = first(&main(&client), "Only an `accept` can be replicated");
        assert_eq!(
            (found.lesson.as_deref(), &found.fix),
            (Some("servers"), &None),
            "{client}"
        );
    }
    let cured = [
        (main(&format!("rec X . ({round} . X + s[client]!stop)")), "no `rec`"),
        (main(&format!("μt. {round} . t + s[client]!stop")), "no `rec`"),
        (
            "type S = rec t . !int . t; process Main = new x y : S in rec X . x!(1) . X | rec X . y?(n) . X;".to_owned(),
            "no `rec`",
        ),
        (format!("{PING}def C(c : G@client) = rec X . c!ping . c?pong . X + c!stop;"), "no `rec`"),
    ];
    for (source, message) in cured {
        let text = fixed(&source, message);
        assert_eq!(
            read(&text).check(&Options::default()).status(),
            Status::Holds,
            "{text}"
        );
    }
}

#[test]
fn a_parameter_is_offered_its_type() {
    let document = |header: &str, main: &str| {
        format!("{PING}{SERVER}{header} = c!ping . c?pong . Client(c) + c!stop;\n{main}")
    };
    let main = "process Main = new s : G in Client(s[client]) | Server(s[server]);";
    for (header, message) in [
        ("def Client(c)", "The parameter `c` needs a type."),
        ("def Client(c : client)", "`client` names a participant"),
        ("def Client(c : Client)", "`Client` names a participant"),
        ("def Client(c : G.client)", "written with `@`"),
        ("def Client(c : G[client])", "written with `@`"),
        ("process Client(c : G@client)", "has no parameters"),
    ] {
        for main in [main, ""] {
            let source = document(header, main);
            assert_eq!(
                fixed(&source, message),
                document("def Client(c : G@client)", main)
            );
            let [only] = &problems(&source)[..] else {
                panic!("{:#?}", problems(&source))
            };
            assert_eq!(only.lesson.as_deref(), Some("definitions"));
        }
    }
    let whole = first(&document("def Client(c : G)", main), "a whole session");
    assert!(whole.hint.unwrap().contains("`G@client` or `G@server`"));
    let values = "def D(x, n, b) = x!(n); process Main = new a z : S in D(a, 3, true) | z?(k); type S = !int;";
    assert!(
        fixed(values, "needs a type").starts_with("def D(x : S, n : int, b : bool) =")
    );
}

#[test]
fn a_parameter_in_mid_protocol_is_shown_the_type_that_it_needs() {
    let source = |sort: &str| {
        format!(
            "protocol G = p -> q : hello . rec t . p -> q : {{ more . t, stop }};
            def More(x{sort}) = x!more . More(x) + x!stop;
            def Hear(y : Heard) = y?more . Hear(y) + y?stop; type Heard = q : (p?more)* . p?stop;
            process Main = new s : G in s[p]!hello . More(s[p]) | s[q]?hello . Hear(s[q]);"
        )
    };
    assert_eq!(first(&source(""), "needs a type").fix, None);
    let declared = "type Rest = p : rec t . q!{ more . t, stop };";
    let hints: Vec<String> = problems(&source(" : G@p"))
        .into_iter()
        .filter_map(|found| found.hint)
        .collect();
    assert!(hints.iter().any(|hint| hint.contains(declared)), "{hints:#?}");
    assert_eq!(problems(&(source(" : Rest") + declared)), []);
}

#[test]
fn a_choice_that_seems_to_lack_brackets_says_how_it_was_read() {
    let login = "p -> q : login . q -> p : ok + q -> p : no";
    let found = first(login, "read as `(p -> q : login . q -> p : ok) + q -> p : no`");
    assert_eq!(found.severity, Severity::Warning);
    assert_eq!(rendez(&["check", "-"], login).status, 0);
    for meant in [
        "p -> q : login . «q -> p : ok + q -> p : no»",
        "p -> q : login . «q -> p : ok . p -> q : get + q -> p : no + q -> p : busy» + p -> q : quit",
        "rec X . p -> q : login . «q -> p : ok + q -> p : no . X»",
        "type T = p : q!login . «q?ok + q?no»;",
        "type S = !int . «?int + ?bool»;",
        "p -> q : hello .\n«p -> q : tea + p -> q : water»",
        "p -> q : hello .\n    «p -> q : tea\n  + p -> q : water»",
        "p -> q : login .\n«q -> p : ok + q -> p : no» .\np -> q : bye",
        "«p -> q : tea + p -> q : water» .\nq -> p : thanks",
    ] {
        let text = fixed(&meant.replace(['«', '»'], ""), "binds tighter");
        assert_eq!(text, meant.replace('«', "(").replace('»', ")"));
        assert_eq!(problems(&text), [], "{text}");
    }
}

#[test]
fn a_choice_that_means_what_it_says_gets_no_warning() {
    let mut sources = Vec::from(
        [
            "(p -> q : login . q -> p : ok) + q -> p : no",
            "  p -> q : login . q -> p : ok\n+ q -> p : no",
            "p -> q : a . q -> p : x + p -> q : b . q -> p : y",
            "p -> q : a . q -> p : b + q -> p : b . p -> q : a",
            "p -> q : a . q -> p : ack + q -> p : b . p -> q : ack",
            "p <-> q : a + q -> p : b",
            "p -> q : { a . q -> p : x, b }",
            "p -> q : a . p -> q : b + p -> q : c",
        ]
        .map(str::to_owned),
    );
    let shipped = ["../../static/examples", "../../static/lessons", "realistic"]
        .into_iter()
        .flat_map(files);
    for text in shipped.map(|file| std::fs::read_to_string(file).unwrap()) {
        sources.extend(text.split("//! solution").map(str::to_owned));
    }
    for source in sources {
        let document = Document::parse(&source, None);
        let mut messages =
            document.diagnostics().iter().map(|found| &found.label.message);
        assert!(!messages.any(|message| message.contains("binds tighter")), "{source}");
    }
}
