//! Attempts to pass each lesson without doing its task, beside honest answers that differ
//! from its solution.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Document, Exercise, Sheet, Status};

use crate::files;

/// The lessons that are exercises, each with its ID.
fn lessons() -> Vec<(String, Sheet)> {
    let lesson = |file: std::path::PathBuf| {
        let sheet = Sheet::parse(&std::fs::read_to_string(&file).unwrap()).ok()?;
        Some((file.file_stem()?.to_str()?.split_once('-')?.1.to_owned(), sheet))
    };
    files("../../static/lessons").into_iter().filter_map(lesson).collect()
}

/// Asserts that `answer` fails with `reason` in one of its reasons, or that it passes if
/// `reason` is empty.
#[track_caller]
fn judge(exercise: &Exercise, answer: &str, reason: &str) {
    let document = Document::parse(answer, None);
    assert!(!document.has_errors(), "{answer}\n{:?}", document.diagnostics());
    let grade = exercise.grade(&document, DEFAULT_BUDGET);
    let status = if reason.is_empty() { Status::Holds } else { Status::Fails };
    let has_reason = grade.unmet.iter().any(|unmet| unmet.reason.contains(reason));
    let reasons: Vec<&str> = grade.unmet.iter().map(|unmet| &*unmet.reason).collect();
    assert!(
        grade.status() == status && (grade.passed || has_reason),
        "{answer}\n{reasons:#?}"
    );
}

/// Judges answers to the lesson `id`. Each is given with its expected reason, and is put
/// after the text `share`, which all have in common.
#[track_caller]
fn try_lesson(id: &str, share: &str, answers: &[(&str, &str)]) {
    let (_, sheet) = lessons().into_iter().find(|(own, _)| own == id).unwrap();
    for (answer, reason) in answers {
        judge(&sheet.exercises()[0], &format!("{share} {answer}"), reason);
    }
}

#[test]
fn no_lesson_is_passed_by_work_that_is_set_aside() {
    let lessons = lessons();
    assert_eq!(lessons.len(), 24);
    for (id, sheet) in &lessons {
        let exercise = &sheet.exercises()[0];
        let (start, solution) = (exercise.start(), exercise.solution().unwrap());
        let renamed = [
            "G", "A", "Main", "Client", "Server", "Fits", "Old", "New", "Upgrade", "One",
            "Two", "Shut", "Open", "Locked", "Pass", "Sum", "Double", "adder",
        ]
        .iter()
        .fold(solution.replace("use subtyping;", ""), |text, name| {
            text.replace(name, &format!("{name}_2"))
        });
        for dodge in [
            start.to_owned(),
            format!("{start}/* {solution} */"),
            format!("{start}{}", renamed.replace("const n = 3;", "")),
            renamed.clone(),
            format!("{start}//! solution\n{solution}"),
            format!("//! verdict: G unrealizable\n{start}"),
        ] {
            let grade = sheet.grade(&dodge, DEFAULT_BUDGET);
            assert_eq!(
                (grade.status(), grade.unreadable),
                (Status::Fails, false),
                "{id}: {dodge}"
            );
        }
        let respelt =
            solution.replace("->", "→").replace('⊕', "+").replace('\n', " // x\n");
        judge(exercise, &respelt, "");
        judge(
            exercise,
            &format!("{solution} protocol Scratch = a -> b : x + c -> d : y;"),
            "",
        );
    }
}

#[test]
fn no_protocol_is_repaired_by_emptying_it_or_by_an_endless_loop() {
    let is_protocol =
        |exercise: &Exercise| Document::parse(exercise.start(), None).items() == ["G"];
    let mut tried = 0;
    for (id, sheet) in lessons()
        .iter()
        .filter(|(_, sheet)| is_protocol(&sheet.exercises()[0]))
    {
        let exercise = &sheet.exercises()[0];
        let [start, solution] = [exercise.start(), exercise.solution().unwrap()]
            .map(|text| text.replace("protocol G", "protocol Inner"));
        let clock = "(rec T . c -> d : tick . T)";
        for dodge in [
            "protocol G = end;".to_owned(),
            format!("protocol G = {clock};"),
            format!("{start} protocol G = Inner || {clock};"),
            format!("{start} protocol G = Inner . {clock};"),
            format!("{start} protocol G = {clock} . Inner;"),
            format!("{solution} protocol G = Inner . {clock};"),
            format!("{solution} protocol G = Inner + c -> d : skip;"),
            format!("{solution} protocol G = Inner . Inner;"),
        ] {
            assert_eq!(
                sheet.grade(&dodge, DEFAULT_BUDGET).status(),
                Status::Fails,
                "{id}: {dodge}"
            );
        }
        judge(exercise, &format!("{solution} protocol G = Inner;"), "");
        tried += 1;
    }
    assert_eq!(tried, 12);
}

#[test]
fn sending_early() {
    let over_fifo = "has to hold over FIFO";
    try_lesson(
        "sending-early",
        "type Old = ⊕soup . &bowl . ⊕cake . &slice; claim Upgrade = New <: Old;",
        &[
            ("type New = Old;", "has to fail under rendezvous"),
            ("type New = ⊕cake . ⊕soup . &bowl . &slice;", over_fifo),
            ("type New = ⊕soup . ⊕cake;", over_fifo),
            ("type New = ⊕soup . &bowl . ⊕cake . (&slice + end);", "hold under"),
            ("type New = ⊕soup . ⊕cake . &slice . &bowl;", over_fifo),
            ("type New = ⊕soup . ⊕cake . &{ bowl : &slice, sorry };", ""),
        ],
    );
}

#[test]
fn duality() {
    let by_hand = "Write `Server` yourself, without `dual(…)`.";
    try_lesson(
        "duality",
        "type Client = !int . ?bool; claim Fits = Client dual Server;",
        &[
            ("type Server = dual(Client);", by_hand),
            ("type Server = ｄual (Client) . end;", by_hand),
            (
                "type Server = Other; type Other = More; type More = dual(Client);",
                by_hand,
            ),
            ("type Server = ?int . dual(?bool);", by_hand),
            (
                "type Server = automaton { initial a; final b; a [dual(Client)] b; };",
                by_hand,
            ),
            ("type Server = Client;", "has to hold"),
            ("type Server = ?int . Rest; type Rest = !(bool); // not dual(Client)", ""),
            ("type Server = ?int . !bool; claim Check = Server <: dual(Client);", ""),
        ],
    );
    try_lesson(
        "duality",
        "type Server = ?int . !int;",
        &[
            (
                "type Client = !int . ?int; claim Fits = Client dual Server;",
                "Leave `Client`",
            ),
            (
                "type Client = !int . ?bool; claim Fits = Client dual dual(Client);",
                "has to claim",
            ),
            (
                "type Client = !int . ?bool; claim Fits = Client <: Client;",
                "has to claim",
            ),
        ],
    );
}

#[test]
fn subtyping() {
    let share = "type Old = &{ buy : +{ no, ok } }; claim Upgrade = New ≤ Old;";
    try_lesson(
        "subtyping",
        share,
        &[
            ("type New = &{ buy : +{ ok }, rent : +{ ok } };", ""),
            ("type New = &{ rent . ⊕ok . end, buy : ⊕{ no : end, ok } };", ""),
            ("type New = Both; type Both = &{ buy : ⊕no } + &rent . ⊕{ \"ok\" };", ""),
            ("type New = Old;", "Leave this as it was"),
            ("type New = Old; // rent : ⊕{ ok }", "Leave this as it was"),
            (
                "type New = Old; type Spare = &{ rent : ⊕{ ok } };",
                "Leave this where it was",
            ),
            (
                "type New = Old + &x . (rec X . &y . X) . &{ rent : ⊕{ ok } };",
                "Leave this where",
            ),
            ("type New = Old + &{ other : &{ rent : ⊕{ ok } } };", "has to hold"),
            ("type New = Old + &{ rent : ⊕{ ok } . !int };", "has to hold"),
        ],
    );
}

#[test]
fn global_types() {
    try_lesson(
        "messages",
        "protocol G = ann -> bob : hi .",
        &[
            ("bob -> cat : news . bob -> ann : { bye } . end;", ""),
            ("bob -> ann : bye . bob -> cat : news;", "which must not happen there"),
            ("bob -> cat : news . (bob -> ann : bye + end);", "more has to follow"),
            ("bob -> cat : news . bob -> ann : bye(int);", "which must not happen there"),
        ],
    );
    try_lesson(
        "choice",
        "protocol G = guest -> bar : { bye, tea . bar -> guest : bill }",
        &[
            ("+ guest -> bar : water . bar -> guest : free;", ""),
            ("+ guest -> bar : water;", "more has to follow"),
            (
                "+ guest -> bar : water . rec X . bar -> guest : free . X;",
                "which must not happen there",
            ),
        ],
    );
    try_lesson(
        "merging",
        "protocol G =",
        &[
            (
                "ann -> shop { quit : shop -> bank : cancel, buy : shop -> bank : charge };",
                "",
            ),
            (
                "ann -> shop : { buy, quit } . shop -> bank : charge;",
                "which must not happen there",
            ),
            ("ann -> shop : { buy, quit };", "more has to follow"),
        ],
    );
}

#[test]
fn repairs() {
    try_lesson(
        "knowledge",
        "protocol G = p -> q :",
        &[
            ("{ a . p -> r : x . r -> t : a, b . p -> r : y . r -> t : b };", ""),
            (
                "{ a . q -> r : a . r -> t : a, b . (rec X . q -> r : b . X) . r -> t : b };",
                "lacks",
            ),
            (
                "{ a . q -> t : a . r -> t : a, b . q -> t : b . r -> t : b };",
                "must not offer",
            ),
            ("a . r -> t : a;", "lacks"),
        ],
    );
    try_lesson(
        "independence",
        "protocol G = p -> q : a .",
        &[
            ("t -> p : go . r -> t : b;", ""),
            ("q -> u : go . u -> t : go . r -> t : b;", ""),
            ("u -> v : go . r -> t : b;", "must not be possible"),
            ("(q -> r : go)* . r -> t : b;", "must not be possible"),
            ("q -> r : b;", "more has to follow"),
            ("q -> r : go . r -> t : b(int);", "more has to follow"),
        ],
    );
    try_lesson(
        "loops",
        "protocol G =",
        &[
            (
                "rec X . q -> r : go . r -> t : log . p -> q : job . X + p -> q : stop;",
                "",
            ),
            ("(p -> q : job . p -> r : go . r -> t : log)* . p -> q : stop;", ""),
            (
                "(p -> q : job)* . p -> q : stop . q -> r : go . (r -> t : log)*;",
                "can end, but more has to follow",
            ),
            (
                "p -> q : { job . q -> r : go . r -> t : log . p -> q : stop, stop };",
                "no longer allows",
            ),
        ],
    );
    let [one, two] = [["one", "x"], ["two", "y"]]
        .map(|[m, last]| format!("a -> p : {m} . b -> q : {m} . p -> q : {last}"));
    try_lesson(
        "deadlock",
        "protocol G =",
        &[
            (&format!("b -> a : {{ left . {one}, right . {two} }};"), ""),
            (&format!("a -> b : go . ({one} + {two});"), "has to be realizable"),
            (&format!("{one};"), "no longer allows"),
            (&format!("({one} + {two}) || (p -> q : ping)*;"), "has to be realizable"),
        ],
    );
    try_lesson(
        "fifo",
        "protocol G = p -> q :",
        &[
            ("{ m1 . p -> r : x . r -> q : m1, m2 . p -> r : y . r -> q : m2 };", ""),
            (
                "{ m1 . r -> q : m1, m2 . r -> q : m2 }; //! network: rendezvous",
                "over FIFO",
            ),
            ("{ m1, m2 } . r -> q : { m1, m2 };", "which must not happen there"),
        ],
    );
    try_lesson(
        "mailboxes",
        "protocol G =",
        &[
            ("ann -> shop : order . ann -> bank : pay . bank -> shop : paid;", ""),
            (
                "ann -> shop : order . bank -> ann : x . bank -> shop : paid;",
                "over mailboxes",
            ),
            (
                "ann -> shop : order || bank -> shop : paid;",
                "which must not happen there",
            ),
        ],
    );
}

#[test]
fn picks() {
    let act = "if ok then shop -> ann : parcel else shop -> ann : sorry;";
    let pick = |told: &str| format!("bank picks ok : bool . {told} . {act}");
    try_lesson(
        "picks",
        "protocol G =",
        &[
            (&pick("bank -> shop : news(not ok)"), ""),
            (&pick("(if ok then bank -> shop : yes else bank -> shop : no)"), ""),
            (&pick("bank -> shop : done"), "has to be realizable"),
            // Under rendezvous the bank could refuse a wrong guess.
            (&pick("shop -> bank : result(ok)"), "has to be realizable"),
            (&pick("bank -> shop : news(any : bool)"), "has to be realizable"),
            (&pick("bank -> ann : news(ok)"), "`G@ann` must not offer"),
            (&format!("shop picks ok : bool . {act}"), "`G`"),
            (&format!("bank -> shop : news(ok : bool) . {act}"), "`G`"),
        ],
    );
}

#[test]
fn values() {
    let pay = "ann -> bob : pay(h : 0..6 where h < p)";
    let decide = "if p - h <= 2 then bob -> shop : buy else bob -> shop : quit;";
    let told = |message: &str| format!("{pay} . {message} . {decide}");
    try_lesson(
        "values",
        "protocol G = shop -> ann : price(p : 1..6) .",
        &[
            (&told("ann -> bob : rest(p - h)"), ""),
            (&told("ann -> bob : cheap(p - h <= 2)"), ""),
            (&told("ann -> bob : cheap(p <= 2)"), "has to be realizable"),
            (&told("bob -> ann : price(p)"), "has to be realizable"),
            (&format!("{pay} . bob -> shop : {{ buy, quit }};"), "must not happen"),
            (
                &format!("ann -> bob : pay(h : 0..6 where h == p - 1) . {decide}"),
                "no longer allows",
            ),
        ],
    );
}

#[test]
fn names() {
    let open = "protocol Open = ann -> door : { shut . G, leave };";
    let shut = |locked: &str| {
        format!("protocol G = ann -> door : {{ open . Open, lock . {locked} }};")
    };
    try_lesson(
        "names",
        open,
        &[
            (&(shut("L") + "protocol L = ann -> door : unlock . G;"), ""),
            (&shut("ann -> door : unlock . Open"), "`G`"),
            (&shut("ann -> door : unlock"), "`G`"),
            (
                "protocol G = rec X . ann -> door : { open . Open, lock . ann -> door : unlock . X };",
                "without `rec`",
            ),
        ],
    );
}

#[test]
fn families() {
    try_lesson(
        "families",
        "const n = 3; protocol G = for i in 1..n { boss -> w[i] : task } .",
        &[
            ("for || k in 1..n { w[k] -> boss : done };", ""),
            ("for || i in 0..n - 1 { w[i + 1] -> boss : done };", ""),
            ("for i in 1..n { w[i] -> boss : done };", "only later"),
            ("for + i in 1..n { w[i] -> boss : done };", "`G`"),
            (
                "(w[1] -> boss : done || w[2] -> boss : done || w[3] -> boss : done);",
                "With `n = 2`",
            ),
        ],
    );
}

const FIGURE_1: &str = "protocol G = p -> q : { m1 . r -> q : m1, m2 . r -> q : m2 };";

#[test]
fn systems() {
    let others = "p = q!{ m1, m2 }; r = q!{ m2, m1 };";
    let (wrong, right) = ("p?{ m1, m2 } . r?{ m1, m2 }", "p?{ m1 . r?m1, m2 . r?m2 }");
    try_lesson(
        "systems",
        FIGURE_1,
        &[
            (
                &format!(
                    "type Q = q : {right}; system A implements G {{ {others} q = Q; }}"
                ),
                "",
            ),
            (&format!("system A {{ {others} q = {wrong}; }}"), "`implements G`"),
            ("protocol A = G;", "needs the system `A`"),
            (
                &format!(
                    "protocol H = p -> q : {{ m1, m2 }} . r -> q : {{ m1, m2 }}; system A implements H {{ {others} q = {wrong}; }}"
                ),
                "`implements G`",
            ),
            (
                &format!("system A implements G {{ p = q!m1; r = q!m1; q = {wrong}; }}"),
                "lacks a send",
            ),
            (
                &format!(
                    "system A implements G {{ {others} q = {wrong}; c = rec X . d!t . X; d = rec X . c?t . X; }}"
                ),
                "has to implement",
            ),
        ],
    );
    let client = "client = server!login . server!{ get, drop };";
    try_lesson(
        "safety",
        "system A {",
        &[
            (
                &format!(
                    "{client} server = client?login . (client?drop + client?get); }}"
                ),
                "",
            ),
            (
                "client = server!login . server!get; server = client?login . client?get; }",
                "must be possible",
            ),
            (
                "client = server!login . server?{ x . server!get, y . server!drop }; server = client?login . client!{ x . client?get, y . client?drop }; }",
                "must not offer",
            ),
            (
                &format!(
                    "{client} server = client?login . client?get; c = rec X . d!t . X; d = rec X . c?t . X; }}"
                ),
                "has to be safe",
            ),
            (
                &format!(
                    "{client} server = client?login . client?{{ get, drop . client?more }}; }}"
                ),
                "deadlock-free",
            ),
        ],
    );
}

#[test]
fn processes() {
    let (p, q) = ("s[p][q]!{ m1, m2 }", "s[q][p]?{ m1 : s[q][r]?m1, m2 : s[q][r]?m2 }");
    let whole = format!("{p} | {q} | s[r][q]!{{ m1, m2 }}");
    try_lesson(
        "processes",
        FIGURE_1,
        &[
            (
                &format!(
                    "def R(x : G@r) = x[q]!m2 + x[q]!m1; process Main = new s : G in {p} | {q} | R(s[r]);"
                ),
                "",
            ),
            (
                &format!("protocol H = G; process Main = new s : H in {whole};"),
                "a session of `G`",
            ),
            (
                &format!("process Main = if false then (new s : G in {whole}) else 0;"),
                "a session of `G`",
            ),
            (
                &format!(
                    "process Main = new s : G in {p} | {q} | if true then s[r][q]!m1 else s[r][q]!m2;"
                ),
                "well typed",
            ),
        ],
    );
}

#[test]
fn conditionals() {
    let share = "use subtyping; protocol G = shop -> bob : price(int) . bob -> shop : { buy, quit };";
    let test = "if n <= 30 then s[bob]!buy else s[bob]!quit";
    let sale = |price: &str, bob: &str| {
        format!(
            "new s : G in s[shop]!price({price}) . s[shop]?{{ buy, quit }} | s[bob]?price(n) . {bob}"
        )
    };
    let main = |body: String| format!("process Main = {body};");
    let (changed, moved) = ("Leave this as it was", "Leave this where it was");
    let renamed = "(if (cost ≤ 30) then s[bob][shop]!buy . 0 else s[bob]◁quit)";
    let decoy = format!(
        "new s : H in s[x]!price(1) . s[x]?{{ buy, quit }} | s[bob]?price(n) . {test}"
    );
    let coin = |heads: String, tails: String| {
        format!(
            "protocol C = a -> b : {{ h, t }}; process Main = new c : C in c[a]!{{ h, t }} | c[b]?{{ h : ({heads}), t : ({tails}) }};"
        )
    };
    try_lesson(
        "conditionals",
        share,
        &[
            (&main(sale("30", test)), ""),
            (&main(sale("7", renamed).replace("(n)", "(cost)")), ""),
            (&main(sale("50", test)), "must be possible"),
            (&main(sale("50", "s[bob]!buy")), changed),
            (&main(sale("50", &test.replace("30", "30 + 20"))), changed),
            (&main(sale("50", &test.replace("30", "30 or true"))), changed),
            (&main(sale("50", &format!("if false then {test} else s[bob]!buy"))), moved),
            (&main(sale("50", &format!("if n < 0 then {test} else s[bob]!buy"))), moved),
            (
                &format!(
                    "{} process Spare = {};",
                    main(sale("50", "s[bob]!buy")),
                    sale("1", test)
                ),
                moved,
            ),
            (
                &main(sale("50", &format!("new x y : !int in x!(0) | y?(n) . {test}"))),
                changed,
            ),
            (
                &format!(
                    "protocol H = x -> bob : price(int) . bob -> x : {{ buy, quit }}; {}",
                    main(sale("50", &format!("s[bob]!buy . {decoy}")))
                ),
                changed,
            ),
            (&coin(sale("50", test), sale("50", "s[bob]!buy")), "must not be possible"),
            (
                &format!(
                    "type T = rec X . !int . X; def Say(x : T) = x!(0) . Say(x); def Hear(y : dual(T)) = y?(k) . Hear(y); {}",
                    coin(
                        format!(
                            "({}) | new x y : T in Say(x) | Hear(y)",
                            sale("50", test)
                        ),
                        sale("50", "s[bob]!buy")
                    )
                ),
                "without calling a `def`",
            ),
        ],
    );
}

#[test]
fn definitions() {
    let protocol = "protocol G = user -> bank : login . (user -> bank : ask . bank -> user : sum(int))* . user -> bank : quit;";
    let bank = "type B = bank : rec X . user?{ ask . user!sum(int) . X, quit }; def Serve(b : B) = b?{ ask : b!sum(1) . Serve(b), quit };";
    let user = "type U = user : (bank!ask . bank?sum(int))* . bank!quit; def Ask(u : U) = u!quit + u!ask . u?sum(k) . Ask(u);";
    let session = |of: &str, user: &str| {
        format!("new t : {of} in t[user]!login . {user} | t[bank]?login . Serve(t[bank])")
    };
    let main = |user: &str| format!("process Main = {};", session("G", user));
    let round = "t[user]!ask . t[user]?sum(k)";
    let unrolled = main(&format!(
        "({round} . ({round} . t[user]!quit + t[user]!quit) + t[user]!quit)"
    ));
    let (right, copy) = (session("G", "Ask(t[user])"), session("H", "Ask(t[user])"));
    try_lesson(
        "definitions",
        "",
        &[
            (&format!("{protocol} {bank} {user} process Main = {right};"), ""),
            (&format!("{protocol} {bank} {unrolled}"), "has to be well typed"),
            (
                &format!("use subtyping; {protocol} {bank} {unrolled}"),
                "without `use subtyping;`",
            ),
            (&format!("{protocol} process Main = 0;"), "a session of `G`"),
            (
                &format!(
                    "{protocol} protocol H = G; {bank} {user} process Main = if false then ({right}) else ({copy});"
                ),
                "a session of `G`",
            ),
            (
                "protocol G = user -> bank : login . user -> bank : quit; process Main = new t : G in t[user]!login . t[user]!quit | t[bank]?login . t[bank]?quit;",
                "Leave `G` as it was",
            ),
        ],
    );
}

#[test]
fn two_sessions() {
    let share = "protocol One = p -> q : m; protocol Two = a -> b : n; protocol Fake = p -> q : m . a -> b : n;";
    let open = "new s : One in new t : Two in";
    let stuck = format!("{open} s[p][q]!m . t[a][b]!n | t[b][a]?n . s[q][p]?m");
    let fake = "new u : Fake in u[p][q]!m . u[a][b]!n | u[q][p]?m . u[b][a]?n";
    let right = format!("{open} t[a]!n . s[p]!m | t[b]?n . s[q]?m");
    let coin = "protocol C = c -> d : { h, t }; process Main = new c : C in c[c]!{ h, t } | c[d]?";
    let clock = "type T = rec X . !int . X; def Say(x : T) = x!(0) . Say(x); def Hear(y : dual(T)) = y?(k) . Hear(y);";
    try_lesson(
        "two-sessions",
        share,
        &[
            (&format!("process Main = {right};"), ""),
            (
                &format!("process Main = if false then ({stuck}) else ({fake});"),
                "a session of `One`",
            ),
            (
                &format!("process Main = {fake}; process Spare = {right};"),
                "a session of `One`",
            ),
            (
                &format!("process Main = {open} s[p]!m | t[a]!n | t[b]?n . s[q]?m;"),
                "2 threads at a time, and has 3",
            ),
            (
                &format!(
                    "{clock} process Main = ({stuck}) | new x y : T in Say(x) | Hear(y);"
                ),
                "must be possible",
            ),
            (
                &format!(
                    "{coin}{{ h : (new s : One in s[p]!m | s[q]?m), t : (new t : Two in t[a]!n | t[b]?n) }};"
                ),
                "must be possible",
            ),
            (
                &format!(
                    "{coin}{{ h : ({fake}), t : ({open} s[p]!m . t[a]!n | s[q]?m . t[b]?n . {fake}) }};"
                ),
                "must be possible",
            ),
        ],
    );
}

#[test]
fn servers() {
    let serve = "accept adder(x) . x?(a) . x?(b) . x!(a + b)";
    let double = "def Double(n : int) = request adder(y) . y!(n) . y!(n) . y?(sum);";
    try_lesson(
        "servers",
        &format!("type Sum = ?int . ?int . !int; service adder : Sum; {double}"),
        &[
            (&format!("process Main = {serve} | Double(1);"), "Double(2)"),
            (&format!("process Main = *{serve};"), "has to open a session"),
            (
                &format!(
                    "service idle : end; process Main = *{serve} | *accept idle(z) . (Double(1) | Double(2));"
                ),
                "has to open a session",
            ),
            (&format!("process Main = !{serve} | Double(2) | Double(1);"), ""),
            (&format!("process Main = {serve} | {serve} | Double(1) | Double(2);"), ""),
        ],
    );
}

#[test]
fn queued_programs() {
    let opening = "protocol Pass = giver -> taker : gift(int);
        process Main = new a : Pass in new b : Pass in new c : Pass in";
    let ring = |receiving_first: &[usize]| {
        let thread = |(at, (own, other)): (usize, (&str, &str))| {
            let (send, receive) =
                (format!("{own}[giver]!gift(1)"), format!("{other}[taker]?gift(n)"));
            match receiving_first.contains(&at) {
                true => format!("{receive} . {send}"),
                false => format!("{send} . {receive}"),
            }
        };
        let sessions = [("a", "c"), ("b", "a"), ("c", "b")].into_iter();
        Vec::from_iter(sessions.enumerate().map(thread)).join(" | ")
    };
    try_lesson(
        "queued-programs",
        opening,
        &[
            (&ring(&[0, 1, 2]), "can still get stuck over FIFO channels"),
            (&ring(&[]).replace(" . ", " | "), "only 3 threads"),
            (&ring(&[0]), ""),
            (&ring(&[1, 2]), ""),
        ],
    );
}
