//! A program against the first release's library. It names every public item, and must
//! compile and pass unchanged.

use std::collections::BTreeMap;

use rendez::{
    Action, Diagnostic, Document, Evidence, ExportError, FifoReport, Format, ItemKind,
    ItemReport, Label, Link, LinkError, Method, Network, Options, ProcessReport, Report,
    Selection, Severity, Span, Status, Step, Target, Verdict, Witness, WitnessKind,
    decode, limits, turing_protocol,
};

const SOURCE: &str = "protocol G = p -> q : a + q -> p : b; process P = new s : G in 0;";

fn is_shared_freely<
    T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
>() {
}

#[test]
fn a_program_against_the_first_release_still_works() {
    is_shared_freely::<(Document, Report, Link, Selection, ExportError, LinkError)>();
    let document = Document::from_bytes(SOURCE.as_bytes(), Some(Format::Rdv));
    assert_eq!((document.source(), document.format()), (SOURCE, Format::detect(SOURCE)));
    assert!(!document.has_errors() && document.diagnostics().is_empty());
    assert_eq!(
        document.items(),
        [document.items_of(ItemKind::Protocol), document.items_of(ItemKind::Process)]
            .concat()
    );

    let mut options = Options::default();
    (options.network, options.bound, options.budget) =
        (Network::Fifo, limits::DEFAULT_BOUND, limits::DEFAULT_BUDGET);
    let report: Report = document.check(&options);
    let exit = match report.status() {
        Status::Holds => 0,
        Status::Fails => 1,
        Status::BadInput => 2,
        Status::Unknown => 3,
    };
    assert_eq!((exit, report.version), (1, 1));
    assert_eq!(Report::of_error("no file").status(), Status::BadInput);

    let ItemReport {
        kind,
        name,
        verdict,
        summary,
        reasons,
        method,
        classes,
        evidence,
        witness,
        fifo,
        ..
    } = document.check_item("G", &options).items.remove(0);
    assert_eq!((kind, &*name, verdict), (ItemKind::Protocol, "G", Verdict::Unrealizable));
    let (method, classes): (Option<Method>, BTreeMap<String, Option<bool>>) =
        (method, classes);
    assert!(
        !summary.is_empty()
            && !reasons.is_empty()
            && method.is_some()
            && classes["directed"] == Some(false)
    );
    let Evidence { text, words, .. } = &evidence["directed"];
    assert!(!text.is_empty() && words.len() == 3);
    let FifoReport {
        bound,
        rendezvous,
        exhaustive,
        immediately_acknowledging,
        condition_x,
        condition_x_configuration,
        ..
    } = fifo.unwrap();
    assert_eq!(
        (bound, rendezvous, exhaustive, immediately_acknowledging, condition_x),
        (3, Verdict::Realizable, None, Some(false), None)
    );
    assert!(condition_x_configuration.is_empty());
    let Witness { kind, run, lost_after, explanation, .. } = witness.unwrap();
    assert!(
        kind == WitnessKind::Deadlock && lost_after == Some(2) && !explanation.is_empty()
    );
    let Step {
        from, to, label, payload, action, session, variant, ..
    } = &run[0];
    let verb = match action.unwrap() {
        Action::Send => "sends",
        Action::Receive => "receives",
    };
    assert_eq!(run[0].to_string(), format!("{from} {verb} {label} to {to}"));
    assert!(
        run[0].message() == *label
            && payload.is_empty()
            && session.is_none()
            && *variant == 0
    );

    let ProcessReport { progress, deadlock, .. } =
        report.items[1].process.clone().unwrap();
    assert_eq!(
        (progress, deadlock, report.items[1].status()),
        (false, Some(false), Status::Fails)
    );
    let error @ Diagnostic { severity, label, hint, related, type_error, .. } =
        &report.diagnostics[0];
    assert!(
        *severity == Severity::Error
            && *type_error
            && !error.is_input_error()
            && hint.is_some()
            && !related.is_empty()
    );
    let Label {
        message, line, column, span: Span { start, end }, ..
    } = label;
    assert!(
        !message.is_empty()
            && (*line, *column, &SOURCE[*start..*end]) == (1, start + 1, "s")
    );

    let mut selection = Selection::default();
    (selection.item, selection.role, selection.run) =
        (Some("G".to_owned()), None, Some(run.clone()));
    (selection.projections, selection.knowledge, selection.options) =
        (true, true, options);
    for target in [
        Target::Rdv,
        Target::Dot,
        Target::Tikz,
        Target::Promela,
        Target::LocalTypes,
        Target::System,
        Target::Processes,
        Target::Mermaid,
        Target::Plantuml,
        Target::TikzRun,
    ] {
        let written: Result<String, ExportError> = document.export(target, &selection);
        assert!(!written.unwrap().is_empty());
    }

    let mut link = Link::new(SOURCE);
    (link.format, link.item, link.view, link.network) =
        (Some(Format::Rdv), None, None, Some(Network::Rendezvous));
    (link.bound, link.budget, link.run, link.position) = (Some(2), Some(9), run, Some(1));
    assert_eq!(Link::decode(&link.encode()), Ok(link));
    assert_eq!(Link::decode("#v0:"), Err(LinkError::UnknownVersion));
    assert_eq!(decode(b"end").unwrap().0, "end");
    assert!(turing_protocol("nonsense").is_err());
    let sizes = [
        limits::MAX_SOURCE_BYTES,
        limits::MAX_FILE_BYTES,
        limits::MAX_NESTING,
        limits::MAX_STATES,
        limits::MAX_SEARCH_BYTES,
        limits::MAX_DIAGNOSTICS,
        limits::MAX_LIVE_NAMES,
        limits::MAX_MESSAGE_BYTES,
    ];
    let steps: u64 = limits::MAX_COMPILE_STEPS;
    assert!(sizes[2] >= 256 && sizes[3] >= 500_000 && steps >= 300_000_000);
}
