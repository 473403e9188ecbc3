//! The output of `check --short`: one line for each finding, in the form that editors and
//! CI logs link to its place.

use rendez::{Diagnostic, Document, ItemReport, Severity, Status, Verdict, command_line};

use crate::render::printable;

/// The lines for what was found in the file `path`, in the order of the text. `suffix` ends each.
pub fn lines(
    path: &str,
    document: Option<&Document>,
    (diagnostics, items): (&[Diagnostic], &[ItemReport]),
    suffix: &str,
) -> String {
    let mut findings: Vec<([usize; 2], &str, String)> = Vec::new();
    for diagnostic in diagnostics {
        let severity = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            _ => "note",
        };
        let label = &diagnostic.label;
        findings.push(([label.line, label.column], severity, label.message.clone()));
    }
    // The report has its items in the order of the document, though it may lack some.
    let mut places = document.map(command_line::places).unwrap_or_default().into_iter();
    for item in items {
        let start = places
            .find(|(name, _)| *name == item.name)
            .map_or([1, 1], |(_, at)| at);
        let verdict =
            format!("{}: {}", item.title.as_ref().unwrap_or(&item.name), item.summary);
        match (item.status(), item.needs.as_deref()) {
            // A type error is among the diagnostics already.
            _ if item.verdict == Verdict::IllTyped => {}
            (Status::Holds, _) => {}
            (Status::Unknown, _) => findings.push((start, "warning", verdict)),
            (_, Some(needs @ [_, ..])) => findings.extend(
                needs
                    .iter()
                    .map(|need| ([need.line, need.column], "error", need.text.clone())),
            ),
            _ => findings.push((faulty_arrow(item).unwrap_or(start), "error", verdict)),
        }
    }
    findings.sort_by_key(|(place, ..)| *place);
    let line = |(place, severity, message): ([usize; 2], &str, String)| {
        let [line, column] = place.map(|number| number.max(1));
        printable(&format!("{path}:{line}:{column}: {severity}: {message}{suffix}"))
            + "\n"
    };
    findings.into_iter().map(line).collect()
}

/// The place of the arrow with which a diagram's counterexample goes wrong.
fn faulty_arrow(item: &ItemReport) -> Option<[usize; 2]> {
    let witness = item.witness.as_ref()?;
    Some([witness.run.get(witness.lost_after?.checked_sub(1)?)?.line()?, 1])
}
