//! The wording of the type errors that concern services.

use crate::base::diagnostic::{Diagnostic, SERVERS_LESSON, Span};
use crate::base::prose::{code, list};
use crate::model::document::Model;
use crate::syntax::tree::{ItemId, ItemKind, JoinWord};

pub fn unknown(model: &Model, name: &str, span: Span) -> Diagnostic {
    let hint = match model.find(name).and_then(|item| model.alphabet(item)) {
        Some(_) => format!(
            "{} says what a session does. Declare a name by which threads open one, as in `service a : {name};`.",
            code(name)
        ),
        None => format!(
            "Declare it with the type of its sessions, as in `service {name} : ?int . !int;`."
        ),
    };
    Diagnostic::error(span, format!("There is no service called {}.", code(name)))
        .hint(hint)
        .suggest(name, model.names_of(|kind| matches!(kind, ItemKind::Service(_))))
        .lesson(SERVERS_LESSON)
}

pub fn as_value(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("{} is a service, which is neither an endpoint nor a value.", code(name)))
        .hint(format!(
            "Any thread may use it by its name. Open a session with `request {name}(x)` or `accept {name}(x)`, and talk on `x`."
        ))
        .lesson(SERVERS_LESSON)
}

pub fn with_role(model: &Model, service: ItemId, span: Span) -> Diagnostic {
    let name = model.name(service);
    let message = format!(
        "{} has a binary type, so there is no participant to name.",
        code(&name.text)
    );
    Diagnostic::error(span, message)
        .hint(format!(
            "`accept {0}(x)` gets an endpoint of that type, and `request {0}(x)` one of its dual.",
            name.text
        ))
        .also(name.span, "It is declared here.")
}

pub fn without_role(
    model: &Model,
    service: ItemId,
    word: JoinWord,
    span: Span,
) -> Diagnostic {
    let name = model.name(service);
    let alphabet = model.served(service).and_then(|served| model.alphabet(served));
    let roles =
        Vec::from_iter(alphabet.into_iter().flat_map(|alphabet| alphabet.names()));
    let hint = match roles.first() {
        Some(first) => format!(
            "Write `{} {}[{first}](x)`. Its participants are {}.",
            word.spelling(),
            name.text,
            list(roles.iter().map(code), "and")
        ),
        None => "It has none, so no session of it can be opened.".to_owned(),
    };
    let message =
        format!("Say as which participant this thread joins {}.", code(&name.text));
    Diagnostic::error(span, message)
        .hint(hint)
        .also(name.span, "It is declared here.")
}

pub fn replicated(name: &str, span: Span, accept: Span) -> Diagnostic {
    Diagnostic::error(span, format!("A replicated `accept` cannot use the endpoint {} from outside.", code(name)))
        .hint("Each session starts another copy of what follows, and an endpoint has one owner. To serve one client at a time, pass the endpoint round in a `def` that starts with `accept`.")
        .also(accept, "It is replicated here.")
        .lesson(SERVERS_LESSON)
}
