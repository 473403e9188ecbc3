//! Shared names: `service`, `accept`, `request` and replication.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{
    Document, Network, Reducer, Selection, Sheet, Standing, Status, Step, Target, Verdict,
};

use crate::{check, check_on, error, export, read};

const ADDER: &str = "type Sum = ?int . ?int . !int; service adder : Sum;";
const SERVER: &str = "*accept adder(x) . x?(a) . x?(b) . x!(a + b)";
const CLIENT: &str = "request adder(y) . y!(1) . y!(2) . y?(n)";

#[test]
fn a_server_stays_and_each_client_gets_a_session() {
    let document = read(&format!("{ADDER} process P = {SERVER} | {CLIENT} | {CLIENT};"));
    let mut run = Reducer::new(document.process("P").unwrap());
    while let Some(step) = run.steps().into_iter().next() {
        let stored: Step =
            serde_json::from_value(serde_json::to_value(&step).unwrap()).unwrap();
        run.take_step(&stored).unwrap();
    }
    let steps = Vec::from_iter(run.history().iter().map(Step::to_string));
    assert_eq!(run.standing(), Standing::Complete);
    assert_eq!(steps.len(), 8);
    assert_eq!(
        steps[3..5],
        ["adder: server → client : (3)", "thread 1 and thread 3 open adder#2"]
    );
}

#[test]
fn many_clients_that_come_back_are_decided_on_every_network() {
    let clients = ["Client()"; 12].join(" | ");
    let source = format!(
        "{ADDER} def Client() = {CLIENT} . Client(); process P = {SERVER} | {clients};"
    );
    for network in Network::ALL {
        let report = check_on(&source, *network);
        assert_eq!(
            (report.process.unwrap().deadlock, report.stranded),
            (Some(false), None)
        );
    }
}

#[test]
fn sessions_that_outlast_their_clients_hide_nothing() {
    let source = "service front : ?int . !int; service log : ?int;
        def Client() = request front(y) . y!(1) . y?(n) . Client();
        process P = *accept front(x) . x?(n) . x!(n) . request log(z) . z!(n) | *accept log(x) . x?(n) | Client();";
    let mut options = rendez::Options::default();
    options.budget = 2_000_000;
    for network in Network::ALL {
        options.network = *network;
        let report = read(source).check(&options).items.remove(0);
        assert_eq!(
            (report.process.unwrap().deadlock, report.stranded),
            (Some(false), None)
        );
    }
}

#[test]
fn only_a_replicated_accept_may_be_left_over() {
    let waits = |process: &str| {
        let source = format!(
            "{ADDER} protocol G = p -> q : a; service g : G; process P = {process};"
        );
        check(&source)
            .witness
            .map(|witness| witness.explanation.concat())
            .unwrap_or_default()
    };
    assert_eq!(waits(SERVER), "");
    assert_eq!(waits("!accept g[p](x) . x!a | *accept g[q](y) . y?a"), "");
    assert_eq!(
        waits(&SERVER[1..]),
        "Thread 1 waits to accept `adder` (no thread requests it)."
    );
    assert_eq!(
        waits(CLIENT),
        "Thread 1 waits to request `adder` (no thread accepts it)."
    );
    assert_eq!(
        waits("accept g[p](x) . request g[q](y) . x!a . y?a"),
        "Thread 1 waits to join a session of `g` as p (no thread offers to be q)."
    );
}

#[test]
fn errors_name_their_cause_and_place() {
    let items = format!("{ADDER} protocol G = p -> q : a; service g : G;");
    for (process, cause, place) in [
        ("request addr(y)", "no service called `addr`", "addr"),
        ("request G[p](y)", "no service called `G`", "G"),
        ("adder!(1)", "`adder` is a service", "adder"),
        ("request adder[p](y)", "no participant to name", "p"),
        ("request g(y)", "as which participant", "g"),
        ("request g[r](y)", "has no participant `r`", "r"),
        ("request adder(y) . y!(1)", "The thread ends here", "y!(1)"),
        (
            "new u v : !int in *accept g[p](x) . x!a . u!(1) | v?(n)",
            "cannot use the endpoint `u`",
            "u",
        ),
    ] {
        let source = format!("{items} process P = {process};");
        let errors = read(&source).process("P").unwrap().type_errors();
        let [only] = &errors[..] else { panic!("{process}: {errors:?}") };
        assert!(only.label.message.contains(cause), "{process}: {only:?}");
        assert_eq!(&source[only.label.span.start..only.label.span.end], place);
    }
    for (text, cause, place) in [
        ("service b : Sun;", "no protocol, system or binary type called `Sun`", "Sun"),
        ("service b = Sum;", "Expected `:`", "="),
        ("service g : Sum;", "`g`", "g"),
        (
            "process P = *request adder(y);",
            "Only an `accept` can be replicated",
            "*request",
        ),
        (
            "process P = !request adder(y);",
            "Only an `accept` can be replicated",
            "!request",
        ),
        ("process P = new x y : !int in !x!(1);", "as in `!accept a(x) . P`", "!"),
        ("process P = accept adder . 0;", "a name for the new endpoint", "."),
        ("process P = accept adder(x, y);", "just one endpoint", ","),
        (
            "process P = accept adder(x) + accept g[p](x);",
            "cannot be a branch",
            "accept adder(x)",
        ),
        ("type U = un ?int;", "only a service is shared", "un"),
    ] {
        let (message, marked) = error(&format!("{items} {text}"));
        assert!(
            message.contains(cause) && marked == place,
            "{text}: {message} at {marked}"
        );
    }
    // A process that rests on a broken service gets no verdict, and no error of its own.
    let broken =
        Document::parse("service a : H; process P = request a[p](x) . x!m;", None);
    let report = broken.check(&Default::default());
    assert_eq!((report.diagnostics.len(), report.items.len()), (1, 0));
}

#[test]
fn the_new_words_are_still_names() {
    for source in [
        "service -> accept : request(lin) . accept -> service : service",
        "protocol service = lin -> un : accept; protocol G = service . service;",
        "type lin = !int; process P = new service accept : lin in service!(1) | accept?(request);",
        "process P = new request lin : rec lin . ⊕{ accept, b : ⊕c } in request!accept + request!b . request!c | lin?accept + lin?b . lin?c;",
        "process P = new x y : !lin in x!(lin()) | y?(service);",
        "def accept(request : !int) = request!(1); process P = new x y : !int in accept(x) | y?(n);",
        "protocol G = p -> q : a; process P = new service : G in service[p]!a | service[q]?a;",
        "protocol G = p -> q : a(lin : 0..1) . q -> p : b(lin != 0);",
    ] {
        assert_eq!(check(source).status(), Status::Holds, "{source}");
    }
}

#[test]
fn a_long_chain_of_requests_needs_no_stack() {
    let chain = "request a(x) . x!go . ".repeat(5_000);
    let source = format!("service a : &go; process P = *accept a(y) . y?go | {chain}0;");
    assert_eq!(check(&source).process.unwrap().deadlock, Some(false));
}

#[test]
fn the_skeleton_of_a_service_is_a_server_and_its_client() {
    assert_eq!(
        export(ADDER, Target::Processes),
        "process Main =\n    *accept adder(x) . x?(v1) . x?(v2) . x!(0)\n  | request adder(x) . x!(0) . x!(0) . x?(v3);\n"
    );
    for source in [
        "service a : ?int . !bool . ?string;",
        "service a : end;",
        "service a : &login . rec t . &{ add : ?int . ⊕{ ok : t, no : !string . t }, quit };",
        "type S = rec t . ⊕{ more : t, stop }; service a : !S . ?(!int);",
        "protocol G = rec X . q -> p : { a . p -> r : b(int) . X, c . p -> r : d }; service a : G;",
    ] {
        let skeleton =
            read(source).export(Target::Processes, &Selection::item("a")).unwrap();
        let report = check(&format!("{source}\n{skeleton}"));
        assert!(
            skeleton.contains("*accept a") && skeleton.contains("request a"),
            "{skeleton}"
        );
        assert_eq!(
            (report.verdict, report.status()),
            (Verdict::WellTyped, Status::Holds),
            "{skeleton}"
        );
    }
}

#[test]
fn a_derivation_has_the_rules_and_the_types_of_services() {
    let source = format!("{ADDER} process P = {SERVER} | {} | {CLIENT};", &SERVER[1..]);
    let latex = export(&source, Target::LatexDerivation);
    for part in ["T-{}rep", "T-{}acc", "T-{}req", r"\Keyword{service}"] {
        assert!(latex.contains(part), "{part}: {latex}");
    }
}

#[test]
fn a_service_that_is_never_opened_or_has_another_type_meets_no_goal() {
    let start = format!("{ADDER} process P = {CLIENT};");
    let reason = |goal: &str, answer: &str| {
        let sheet = Sheet::parse(&format!(
            "//! title: T\n//! verdict: P well-typed\n//! {goal}\n{start}"
        ))
        .unwrap();
        let grade = sheet.exercises()[0].grade(&read(answer), DEFAULT_BUDGET);
        String::from_iter(grade.unmet.iter().map(|unmet| &*unmet.reason))
    };
    let easier = "type Sum = ?int . ?int . !int; service adder : end; process P = accept adder(x) | request adder(y);";
    for goal in ["unchanged: Sum", "unchanged: adder"] {
        assert_eq!(
            reason(goal, &format!("{ADDER} process P = {SERVER} | {CLIENT};")),
            ""
        );
        assert!(
            reason(goal, &format!("{ADDER} process P = {SERVER};"))
                .contains("has to open a session")
        );
        assert_ne!(reason(goal, easier), "");
    }
}
