//! Things that are allowed in an item, but are more likely slips than intended.

use rustc_hash::FxHashMap;

use super::Model;
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::code;
use crate::model::protocol::compile::Compiler;
use crate::syntax::Format;

pub fn warn(compiler: &mut Compiler, model: &Model) {
    let alphabet = &compiler.alphabet;
    let mut warnings = Vec::new();
    let mut folded = FxHashMap::default();
    for role in alphabet.roles() {
        let first = *folded.entry(alphabet.name(role).to_lowercase()).or_insert(role);
        let Some(span) = compiler.role_spans.get(&role).filter(|_| first != role) else {
            continue;
        };
        let (name, other) = (code(alphabet.name(role)), code(alphabet.name(first)));
        let warning = Diagnostic::warning(
            *span,
            format!(
                "{name} and {other} differ only in case, so they are two participants."
            ),
        )
        .hint("If they are meant to be one, spell them alike.");
        warnings.push(match compiler.role_spans.get(&first) {
            Some(span) => warning.also(*span, format!("{other} is here.")),
            None => warning,
        });
    }
    // No process is typed against a sequence diagram, so its labels may clash.
    let clashes = match model.tree.drawings.is_empty() {
        true => alphabet.payload_clashes(&compiler.mentions),
        false => Vec::new(),
    };
    for (letters, [span, first]) in clashes {
        // In a typing context, session types match by subtyping.
        let mut payload = alphabet.message(letters[0]).payload.iter();
        let is_matched = model.format == Format::MpstkContext
            && payload.any(|sort| model.find(&sort.plain()).is_some());
        // `m(0)` and `m(1)` are one message to a process.
        let [own, others] = letters.map(|letter| {
            let sorts = alphabet.message(letter).payload.iter();
            sorts.map(|sort| model.type_of_value(sort).ok_or(sort))
        });
        if is_matched || own.eq(others) || alphabet.message(letters[0]).label.is_empty() {
            continue;
        }
        let [label, other] = letters.map(|letter| code(alphabet.label(letter)));
        let warning = Diagnostic::warning(
            span,
            format!("{label} and {other} share a label, but count as different messages."),
        )
        .hint("Processes tell messages apart by label alone. Give them one payload type, or two labels.");
        warnings.push(warning.also(first, format!("{other} is here.")));
    }
    warnings.into_iter().for_each(|warning| compiler.report(warning));
}
