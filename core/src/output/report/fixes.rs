//! Edits that cure a type error.

use super::branches::BranchWriter;
use crate::base::diagnostic::{Diagnostic, Edit, Span, closest, is_respelling};
use crate::base::prose::{code, excerpt, list};
use crate::model::document::Document;
use crate::model::program::error::{ActionMismatch, Fault};
use crate::model::protocol::Alphabet;
use crate::model::types::Declarations;
use crate::syntax::lexer::{Kind, Lexer, normalized};
use crate::syntax::print::Quoted;
use crate::syntax::tree::{Branch, ProcessKind};

/// The line goes below any comments at the top.
pub fn offer_subtyping(diagnostic: Diagnostic, document: &Document) -> Diagnostic {
    let first = Lexer::new(document.source(), document.format())
        .find(|token| token.kind != Kind::Comment);
    let line =
        Edit::insert(first.map_or(0, |token| token.span.start), "use subtyping;\n");
    diagnostic
        .hint_too("The textbook's rules allow it: put `use subtyping;` at the top.")
        .fix("Use subtyping", vec![line])
}

/// Adds a fix for a misspelt label, a value without its brackets, or a missing branch.
pub fn offer_fix(
    diagnostic: Diagnostic,
    document: &Document,
    fault: &Fault,
) -> Diagnostic {
    let Fault::Mismatched { endpoint, how, .. } = fault else { return diagnostic };
    let (span, alphabet) =
        (diagnostic.label.span, document.model.erased().machine(*endpoint).alphabet);
    let Some((choice, branches)) = choice_at(document, span) else { return diagnostic };
    match how {
        ActionMismatch::ExtraBranch { sends, label, missing, .. } => {
            let Some(branch) = branches.iter().find(|branch| branch.span == span) else {
                return diagnostic;
            };
            let alike = missing
                .iter()
                .map(|letter| alphabet.message(*letter))
                .filter(|message| (message.from == endpoint.role) == *sends);
            let (unlabelled, labelled): (Vec<&str>, _) = alike
                .map(|message| &*message.label)
                .partition(|label| label.is_empty());
            match closest(label, labelled).filter(|_| !label.is_empty()) {
                Some(meant) if is_respelling(label, meant) => {
                    let text = Quoted(meant).to_string();
                    let title = format!("Write {}", code(&text));
                    diagnostic.fix(title, vec![Edit { span: branch.label.span, text }])
                }
                _ if unlabelled.is_empty() => diagnostic,
                _ => bracket_values(diagnostic, document, branch, alphabet),
            }
        }
        ActionMismatch::MissingBranches(missing) | ActionMismatch::NoSend(missing) => {
            let needed = if matches!(how, ActionMismatch::NoSend(_)) {
                &missing[..1]
            } else {
                missing
            };
            let mut writer = BranchWriter::new(document, &branches[0]);
            let prefixes: Option<String> = needed
                .iter()
                .map(|letter| Some(format!(" + {}", writer.branch(*endpoint, *letter)?)))
                .collect();
            let Some(prefixes) = prefixes else { return diagnostic };
            // A choice that follows a prefix, or ends in a `new`, needs brackets.
            let is_bare = binds_tightly_before(document, choice);
            let is_open = ends_open(document, choice, branches);
            let [open, close] = if is_open { ["(", ")"] } else { [""; 2] };
            let [outer, end] = if is_bare { ["(", ")"] } else { [""; 2] };
            let edits = [
                Edit::insert(choice.start, format!("{outer}{open}")),
                Edit::insert(choice.end, format!("{close}{prefixes}{end}")),
            ];
            diagnostic.fix(
                format!("Add {}", code(excerpt(&prefixes))),
                edits.into_iter().filter(|edit| !edit.text.is_empty()).collect(),
            )
        }
        ActionMismatch::Unfinished { .. } | ActionMismatch::PayloadCount { .. } => {
            diagnostic
        }
    }
}

/// Offers brackets round a value that was written as a label, as in `x!5`. The later
/// prefixes on that endpoint get them too, since their errors are hidden behind this one.
fn bracket_values(
    diagnostic: Diagnostic,
    document: &Document,
    first: &Branch,
    alphabet: &Alphabet,
) -> Diagnostic {
    let text = |span: Span| &document.source()[span.start..span.end];
    let is_bare_value = |branch: &Branch| {
        branch.label.span.end == branch.span.end
            && text(branch.endpoint.span) == text(first.endpoint.span)
            && alphabet
                .letters()
                .all(|letter| alphabet.message(letter).label != branch.label.text)
    };
    let (mut bare, mut pending) = (vec![first], vec![first.next]);
    while let Some(next) = pending.pop() {
        match &document.model.tree.processes[next].kind {
            ProcessKind::Choice(branches) => {
                bare.extend(branches.iter().filter(|branch| is_bare_value(branch)));
                pending.extend(branches.iter().map(|branch| branch.next));
            }
            ProcessKind::If { branches, .. } => pending.extend(branches),
            _ => {}
        }
    }
    if !is_bare_value(first) {
        return diagnostic;
    }
    bare.sort_by_cached_key(|branch| branch.span);
    let edit = |branch: &&Branch| Edit {
        span: branch.label.span,
        text: format!("({})", text(branch.label.span)),
    };
    let shown = |branch: &&Branch| {
        let head = Span::new(branch.span.start, branch.label.span.start);
        code(format!("{}{}", text(head), edit(branch).text))
    };
    diagnostic.fix(
        format!("Write {}", list(bare.iter().map(shown), "and")),
        bare.iter().map(edit).collect(),
    )
}

/// Whether the token before `choice` is a `.` or an `else`, which would take only its
/// first branch.
fn binds_tightly_before(document: &Document, choice: Span) -> bool {
    let before = &document.source()[..choice.start];
    let last = Lexer::new(before, document.format())
        .filter(|token| token.kind != Kind::Comment)
        .last();
    last.is_some_and(|token| {
        let word = normalized(&before[token.span.start..token.span.end]);
        token.kind == Kind::Symbol('.') || (token.kind == Kind::Word && word == "else")
    })
}

/// Whether `choice` may end in a `new` or an `if`, which would swallow a further branch.
fn ends_open<'d>(
    document: &'d Document,
    choice: Span,
    mut branches: &'d [Branch],
) -> bool {
    while let Some(last) = branches.last() {
        let next = &document.model.tree.processes[last.next];
        match &next.kind {
            _ if next.span.end != choice.end => break,
            ProcessKind::Choice(inner) => branches = inner,
            ProcessKind::New { .. } | ProcessKind::If { .. } | ProcessKind::Join(_) => {
                return true;
            }
            _ => break,
        }
    }
    false
}

/// The choice that has a prefix at the start of `span`.
fn choice_at(document: &Document, span: Span) -> Option<(Span, &[Branch])> {
    document
        .model
        .tree
        .processes
        .iter()
        .rev()
        .find_map(|process| match &process.kind {
            ProcessKind::Choice(branches)
                if branches.iter().any(|branch| branch.span.start == span.start) =>
            {
                Some((process.span, &branches[..]))
            }
            _ => None,
        })
}
