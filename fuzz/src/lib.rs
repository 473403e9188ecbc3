//! What the parsers' fuzz targets share.

use rendez::playground::{Analysis, append, highlight, parse_as_drawn, passes_limit};
use rendez::{Document, Format, Merge, Network, Options, Selection, Target, Verdict};
use rendez_view::{Request, frame, outline};

/// Reads, checks, draws and exports. Nothing may panic, every span must lie on the text,
/// and whatever is exported in a format that Rendez reads must read back.
pub fn exercise(bytes: &[u8], format: Format) {
    let document = Document::from_bytes(bytes, Some(format));
    let (source, mut options) = (document.source(), Options::default());
    options.budget = 20_000;
    options.network = Network::ALL[bytes.len() % Network::ALL.len()];
    Format::detect(source);
    assert!(
        highlight(source, format)
            .iter()
            .all(|(span, _)| source.get(span.start..span.end).is_some())
    );
    let report = document.check(&options);
    let mut labels = report
        .diagnostics
        .iter()
        .flat_map(|diagnostic| diagnostic.related.iter().chain([&diagnostic.label]));
    assert!(labels.all(|label| source.get(label.span.start..label.span.end).is_some()));
    assert!(
        report
            .diagnostics
            .iter()
            .flat_map(|diagnostic| &diagnostic.fix)
            .all(|fix| fix.apply(source).is_some())
    );
    let run = report
        .items
        .last()
        .and_then(|item| item.witness.clone())
        .map(|witness| witness.run)
        .unwrap_or_default();
    let mut needs = report.items.iter().flat_map(|item| item.needs.iter().flatten());
    assert!(needs.all(|need| need.fix.apply(source).is_some()));
    let drawn = parse_as_drawn(source, Some(format));
    let analysis = Analysis::new(&drawn);
    frame(
        &analysis,
        &Request {
            options,
            position: run.len(),
            run,
            ..Request::default()
        },
    );
    outline(&analysis);
    if document.has_errors() {
        return;
    }

    let mut selection = Selection::default();
    selection.options = options;
    for merge in [Merge::Plain, Merge::Full] {
        _ = document.project_by_merging(merge, &selection);
    }
    let read_back = |text: String, format: Format| {
        let copy = Document::parse(&text, Some(format));
        let errors = copy.diagnostics().iter().filter(|diagnostic| {
            diagnostic.is_input_error() && !passes_limit(diagnostic)
        });
        assert_eq!(errors.collect::<Vec<_>>(), [] as [&rendez::Diagnostic; 0], "{text}");
        copy
    };
    if let Ok(text) = document.export(Target::Rdv, &selection) {
        // Rendez's notation has no form for a diagram's directives, nor for the threads that
        // its `par` has.
        let is_diagram =
            matches!(format, Format::Mermaid | Format::Plantuml | Format::Markdown);
        let has_threads = text.contains("||");
        let may_differ =
            is_diagram && (has_threads || source.to_lowercase().contains("rendez"));
        let copy = read_back(text, Format::Rdv).check(&options);
        for (old, new) in report.items.iter().zip(&copy.items).filter(|_| !may_differ) {
            assert!(
                old.verdict == new.verdict
                    || [old.verdict, new.verdict].contains(&Verdict::Unknown)
            );
        }
    }
    for target in [Target::System, Target::Processes, Target::Protocol] {
        if let (Ok(text), Ok(items)) = (
            document.export(Target::Rdv, &selection),
            document.export(target, &selection),
        ) {
            read_back(append(&text, &items), Format::Rdv);
        }
    }
    for target in [
        Target::Dot,
        Target::Tikz,
        Target::Promela,
        Target::Mermaid,
        Target::TikzRun,
        Target::LatexTypes,
        Target::LatexDerivation,
    ] {
        _ = document.export(target, &selection);
    }
    for target in [Target::Go, Target::Rust] {
        _ = document.export(target, &selection);
    }
    for target in [Target::Scribble, Target::Nuscr] {
        if let Ok(text) = document.export(target, &selection) {
            read_back(text, Format::Scribble);
        }
    }
    selection.whole = true;
    _ = document.export(Target::TikzRun, &selection);
    for (target, format) in
        [(Target::Mermaid, Format::Mermaid), (Target::Plantuml, Format::Plantuml)]
    {
        if let Ok(text) = document.export(target, &selection) {
            read_back(text, format);
        }
    }
}
