//! The wording of every type error.

use super::definitions::advise;
use super::fixes::{offer_fix, offer_subtyping};
use super::services;
use super::types::{IDLE, after, mismatch, prospects};
use crate::base::automata::Letter;
use crate::base::diagnostic::{Diagnostic, Edit, Span, closest};
use crate::base::limits::{MAX_COMPILE_STEPS, MAX_LIVE_NAMES};
use crate::base::prose::{code, count, excerpt, list, shorten};
use crate::model::document::{self, Document, Model};
use crate::model::program::error::{ActionMismatch, Demand, Excess, Fault, TypeError};
use crate::model::types::{Base, Comparison, Declarations, Difference, Endpoint, Type};
use crate::syntax::tree::{ItemId, ItemKind, Relation};

pub fn word(
    document: &Document,
    TypeError { span, other, fault, needs_subtyping }: &TypeError,
) -> Diagnostic {
    let (model, span, other) = (document.model.erased(), *span, other.unwrap_or(*span));
    let error = |message: String| Diagnostic::error(span, message);
    let diagnostic = match fault {
        Fault::UnknownName { name, is_session: false, .. }
            if is_participant(model, name) =>
        {
            error(format!(
                "There is no variable called {} here. It is a participant, and a process acts on a session.",
                code(name)
            ))
            .hint(format!("Open one with `new s : G in …`. Then `s[me][{name}]!m` sends to {name}, with the sender's name for `me`."))
        }
        Fault::UnknownName { name, is_session, closest } => {
            let (noun, hint) = match is_session {
                true => {
                    ("session", format!("Open it first, with `new {name} : G in …`."))
                }
                false => (
                    "variable",
                    "A variable is a parameter, or comes from an earlier receive.".to_owned(),
                ),
            };
            error(format!("There is no {noun} called {} here.", code(name)))
                .hint(hint)
                .suggest(name, closest.as_deref())
        }
        Fault::UnknownRole { role, system } => {
            let alphabet = model.alphabet(*system).expect("a session's system has one");
            let others = alphabet
                .names()
                .filter(|known| role.len() > 1 || known.eq_ignore_ascii_case(role));
            document::unknown_role(&model.name(*system).text, role, span, alphabet)
                .suggest(role, others)
                .also(other, "The session follows this.")
        }
        Fault::UnknownSystem(name)
            if model
                .find(name)
                .and_then(|item| model.alphabet(item))
                .is_some_and(|alphabet| alphabet.is_binary()) =>
        {
            error(format!(
                "{} is a binary type, so its session has two ends to name.",
                code(name)
            ))
            .hint(format!("Write `new x y : {name} in …`."))
        }
        Fault::UnknownSystem(name) => document::unknown_system(model, name, span),
        Fault::UnknownService(name) => services::unknown(model, name, span),
        Fault::ServiceAsValue(name) => services::as_value(name, span),
        Fault::SeatWithRole(service) => services::with_role(model, *service, span),
        Fault::SeatWithoutRole(service, word) => services::without_role(model, *service, *word, span),
        Fault::Replicated(name) => services::replicated(name, span, other),
        Fault::UnknownDefinition(name) => error(format!(
            "There is no definition called {}.",
            code(name)
        ))
        .suggest(name, model.names_of(|kind| matches!(kind, ItemKind::Def { .. }))),
        Fault::ArgumentCount { definition, wanted, given } => {
            let (name, wanted) = (model.name(*definition), count(*wanted, "argument"));
            error(format!(
                "{} takes {wanted}, but this call gives {given}.",
                code(&name.text)
            ))
            .also(name.span, "It is defined here.")
        }
        Fault::BoundTwice(name) => {
            error(format!("Two values are both called {}.", code(name)))
                .also(other, "The other is here.")
        }
        Fault::VariableWithRole(name) => error(format!(
            "{} is a variable, so it already stands for one participant.",
            code(name)
        ))
        .hint(format!("Name only the partner, as in `{name}[q]!m`."))
        .also(other, "It is bound here."),
        Fault::SessionWithoutRole(name) => error(format!(
            "{} is a whole session. Say whose endpoint is meant.",
            code(name)
        ))
        .hint(format!("`{name}[p]` is p's endpoint, and `{name}[p][q]!m` sends `m` from p to q."))
        .also(other, "It is opened here."),
        Fault::NotAnEndpoint(name, base) => error(format!(
            "{} holds a value of type {}, so nothing can be sent or received on it.",
            code(name),
            code(base.name())
        ))
        .also(other, "It is bound here.")
        .suggest(base.name(), type_names(model))
        .without_fix(),
        Fault::TwoEndpoints([first, second]) => error(format!(
            "This choice has branches on both {} and {}.",
            code(first),
            code(second)
        ))
        .hint("All the branches of one choice must use the same endpoint.")
        .also(other, "The first branch is here."),
        Fault::UsedAfterSending(name) => {
            error(format!("{} is used after it was given away.", code(name)))
                .hint("An endpoint has one owner. Whoever received it carries on with it.")
                .also(other, "It is given away here.")
        }
        Fault::SentOverItself(name) => {
            error(format!("{} cannot be sent over itself.", code(name)))
                .also(other, "The message travels on it here.")
        }
        Fault::Shared(name) => error(format!("Two threads both use {}.", code(name)))
            .hint("An endpoint has one owner at a time. Do both things in one thread, or send the endpoint over.")
            .also(other, "The other thread uses it here."),
        Fault::Mismatched { name, endpoint, how } => {
            match action_mismatch(model, span, (name, *endpoint), how) {
                (diagnostic, Some(letter)) => diagnostic.also(
                    place(model, *endpoint, letter),
                    format!("{} comes from here.", show(model, *endpoint, letter)),
                ),
                (diagnostic, None) => {
                    diagnostic.also(other, "The endpoint comes from here.")
                }
            }
        }
        Fault::WrongValue { types, comparison, wanted_by } => {
            let (place, who) = demand(model, *wanted_by);
            wrong_value(model, span, types, comparison)
                .also(place, format!("{who} asks for it here."))
        }
        Fault::NoSubtype { mismatch: found, wanted_by } => {
            let (place, who) = demand(model, *wanted_by);
            let names =
                ["the type that is needed", "the endpoint's own"].map(str::to_owned);
            error(format!(
                "This endpoint cannot be used at the type that is needed. {}",
                mismatch(model, Relation::Subtype, &names, found, "At its next step")
            ))
            .also(place, format!("{who} asks for it here."))
        }
        Fault::WrongOperand { operator, found, wanted } => {
            let wanted = wanted
                .clone()
                .map_or("an `int`, a `bool` or a `string`".to_owned(), |base| {
                    describe(model, &Type::Base(base))
                });
            error(format!(
                "This is {}, but `{}` needs {wanted} here.",
                describe(model, found),
                operator.map_or("if", |operator| operator.symbol())
            ))
        }
        Fault::PayloadClash { system, letters } => {
            payload_clash(model, span, *system, *letters)
        }
        Fault::ForgottenBrackets => {
            let words: Vec<&str> =
                document.source()[span.start..span.end].split_whitespace().collect();
            error("This choice needs brackets round it.".to_owned())
                .hint(format!(
                    "`.` binds tighter than `+`, so its later branches now belong to an earlier choice. Write `({})`.",
                    shorten(&words.join(" "), 100)
                ))
                .fix(
                    format!("Write `({})`", excerpt(&words.join(" "))),
                    vec![Edit::insert(span.start, "("), Edit::insert(span.end, ")")],
                )
        }
        Fault::TooLarge(Excess::Projecting(item, limit)) => {
            document::unprojectable(&model.name(*item).text, span, *limit)
        }
        Fault::TooLarge(Excess::Comparing(limit)) => error(format!(
            "Comparing the type of this value passes {}.",
            limit.limit(MAX_COMPILE_STEPS)
        )),
        Fault::TooLarge(Excess::LiveNames) => error(format!(
            "This process passes the limit of {}.",
            count(MAX_LIVE_NAMES, "live name")
        )),
    };
    let diagnostic = offer_fix(advise(diagnostic, model, fault, other), document, fault);
    let diagnostic =
        if *needs_subtyping { offer_subtyping(diagnostic, document) } else { diagnostic };
    Diagnostic { type_error: fault.is_conclusive(), ..diagnostic }
}

/// The names that an opaque sort may be a misspelling of.
fn type_names(model: &Model) -> impl Iterator<Item = &str> {
    model.names_of(ItemKind::is_type).chain(Base::BUILT_IN)
}

fn show(model: &Model, endpoint: Endpoint, letter: Letter) -> String {
    code(model.machine(endpoint).alphabet.show(letter, Some(endpoint.role)))
}

/// Where a letter of an endpoint's type is written.
fn place(model: &Model, endpoint: Endpoint, letter: Letter) -> Span {
    let mention = model.mentions[endpoint.item]
        .iter()
        .find(|(other, _)| *other == letter);
    mention.map_or(model.name(endpoint.item).span, |(_, span)| *span)
}

/// The error for a prefix that its endpoint's type does not allow, with the letter of that
/// type to point at.
fn action_mismatch(
    model: &Model,
    span: Span,
    (name, endpoint): (&str, Endpoint),
    how: &ActionMismatch,
) -> (Diagnostic, Option<Letter>) {
    let (machine, name) = (model.machine(endpoint), code(name));
    let offered: Vec<Letter> =
        model.edges(endpoint).iter().map(|edge| edge.letter).collect();
    let listed = |letters: &[Letter], word| {
        list(letters.iter().map(|letter| show(model, endpoint, *letter)), word)
    };
    let error = |message: String| Diagnostic::error(span, message);
    match how {
        ActionMismatch::Unfinished { is_unused } => {
            let (verb, hint) = match machine.dfa.is_final(endpoint.state) {
                true => (
                    "can",
                    "Its type lets it stop here, but also go on, so some thread has to offer that.",
                ),
                false => (
                    "must",
                    "An endpoint may be dropped only when it has nothing left to do.",
                ),
            };
            let offers = listed(&offered, "or");
            let message = match is_unused {
                true => format!("No thread uses {name}, which {verb} still do {offers}."),
                false => {
                    format!("The thread ends here, but {name} {verb} still do {offers}.")
                }
            };
            (error(message).hint(hint), offered.first().copied())
        }
        ActionMismatch::ExtraBranch { sends, peer, label, missing } => {
            let sign = if *sends { '!' } else { '?' };
            let written = format!(
                "{}{sign}{}",
                peer.as_deref().unwrap_or_default(),
                if label.is_empty() { "(…)" } else { label }
            );
            if offered.is_empty() {
                let state = if machine.dfa.is_final(endpoint.state) {
                    "has finished"
                } else {
                    IDLE
                };
                return (
                    error(format!("{name} {state}, so it cannot do {}.", code(written))),
                    None,
                );
            }
            let without_payload = |letter: &Letter| {
                let (alphabet, message) =
                    (machine.alphabet, machine.alphabet.message(*letter));
                let partner = alphabet.name(alphabet.partner(*letter, endpoint.role));
                let sign = if message.from == endpoint.role { '!' } else { '?' };
                format!(
                    "{}{sign}{}",
                    if alphabet.is_binary() { "" } else { partner },
                    message.label
                )
            };
            let candidates: Vec<String> = missing.iter().map(without_payload).collect();
            let diagnostic = error(format!(
                "{name} cannot do {} here. Its state offers {}.",
                code(&written),
                listed(&offered, "and")
            ));
            let is_unlabelled = |letter: &Letter| {
                machine.alphabet.message(*letter).label.is_empty()
                    && (machine.alphabet.ends(*letter)[0] == endpoint.role) == *sends
            };
            let diagnostic = match closest(&written, candidates.iter().map(String::as_str)) {
                _ if peer.is_some() && machine.alphabet.is_binary() => diagnostic
                    .hint("A binary session has only one other end, so leave the partner out."),
                _ if peer.is_none() && machine.alphabet.role_count() > 2 => diagnostic
                    .hint("Its session has more than two participants, so name the partner too, as in `s[p][q]!m` or `x[q]!m`."),
                _ if peer.is_none()
                    && !machine.alphabet.is_binary()
                    && !offered.iter().any(|letter| {
                        (machine.alphabet.ends(*letter)[0] == endpoint.role) == *sends
                    }) =>
                {
                    diagnostic
                        .hint("`s[p]` is p's own endpoint, and `s[p][q]!m` sends `m` from p to q.")
                }
                _ if !label.is_empty() && offered.iter().any(is_unlabelled) => diagnostic
                    .hint(format!(
                        "A value with no label stands in brackets: `{sign}({label})`."
                    )),
                Some(meant) => diagnostic.hint(format!("Did you mean `{meant}`?")),
                None if model.tree.uses_subtyping => diagnostic
                    .hint("Subtyping allows fewer sends, and more receives from the same partners."),
                None if missing.is_empty() => diagnostic
                    .hint("A choice offers exactly what its state does. Remove this branch."),
                None => diagnostic,
            };
            (diagnostic, missing.first().or(offered.first()).copied())
        }
        ActionMismatch::NoSend(letters) => {
            let message =
                format!("Here {name} must be ready to do {}.", listed(letters, "or"));
            (
                error(message)
                    .hint("Subtyping lets a choice leave out some of its sends to a partner, but not all."),
                letters.first().copied(),
            )
        }
        ActionMismatch::MissingBranches(missing) if model.tree.uses_subtyping => {
            let message = format!(
                "There is no branch for {}, which {name} may receive here.",
                listed(missing, "or")
            );
            (
                error(message)
                    .hint("Subtyping lets a choice leave out sends, but no receive."),
                missing.first().copied(),
            )
        }
        ActionMismatch::MissingBranches(missing) => {
            let message = format!(
                "There is no branch for {}. Here {name} must offer {}.",
                listed(missing, "or"),
                listed(&offered, "and")
            );
            let hint = match missing
                .iter()
                .all(|letter| machine.alphabet.ends(*letter)[0] == endpoint.role)
            {
                true => {
                    "The rule lets no send be left out, even where that does no harm: under rendezvous, some protocols have a receiver that accepts only that one."
                }
                false => {
                    "A choice offers exactly what its state does, so each needs a branch."
                }
            };
            (error(message).hint(hint), missing.first().copied())
        }
        ActionMismatch::PayloadCount { letter, given } => {
            let wanted = count(machine.alphabet.message(*letter).payload.len(), "value");
            let message = format!(
                "{} carries {wanted}, but this prefix has {given}.",
                show(model, endpoint, *letter)
            );
            (error(message), Some(*letter))
        }
    }
}

/// Where a type is asked for, and by what.
fn demand(model: &Model, demand: Demand) -> (Span, String) {
    match demand {
        Demand::Payload { endpoint, letter } => {
            (place(model, endpoint, letter), show(model, endpoint, letter))
        }
        Demand::Parameter { definition, position } => {
            let (name, sort) = &model.tree.items[definition].kind.parameters()[position];
            (sort.span, format!("The parameter `{}`", name.text))
        }
    }
}

fn wrong_value(
    model: &Model,
    span: Span,
    [found, wanted]: &[Type; 2],
    comparison: &Comparison,
) -> Diagnostic {
    if let Comparison::Differ(difference) = comparison
        && let Some(diagnostic) = subtle_difference(model, span, difference.clone())
    {
        return diagnostic;
    }
    let message = format!(
        "This is {}, but {} is needed.",
        describe(model, found),
        describe(model, wanted)
    );
    match wanted {
        Type::Base(base) if model.tree.uses_subtyping && *base == Base::nat() => {
            Diagnostic::error(span, message)
                .hint("A `nat` is a literal that is not negative, or a sum or a product of `nat`s.")
        }
        Type::Base(base) if model.tree.uses_subtyping && base.is_number() => Diagnostic::error(span, message),
        Type::Base(Base::Opaque(sort)) => Diagnostic::error(span, message)
            .hint(format!("Such a value is written `{sort}()`."))
            .suggest(sort, type_names(model))
            .without_fix(),
        _ => Diagnostic::error(span, message),
    }
}

/// For two types of one participant, says where they part and how.
fn subtle_difference(
    model: &Model,
    span: Span,
    Difference { path, states, payload_of }: Difference,
) -> Option<Diagnostic> {
    let machine = model.machine(states[0]);
    let [role, other] = states.map(|state| model.machine(state).identity(state.role));
    if role != other {
        return None;
    }
    let show = |letter: Letter| machine.alphabet.show(letter, machine.owner);
    let when =
        after(model, states[0], &path).unwrap_or_else(|| "At its next step".to_owned());
    let [found, wanted] = states.map(|endpoint| prospects(model, endpoint));
    let how = match payload_of {
        Some(letter) => format!(
            "it does {}, where the type that is needed has a payload that is not equal",
            code(show(letter))
        ),
        None => format!("it {found}, where the type that is needed {wanted}"),
    };
    let diagnostic = Diagnostic::error(
        span,
        format!("This {} has the wrong type. {when}, {how}.", noun(model, states[0])),
    );
    let is_idle = |endpoint: &Endpoint| {
        model.edges(*endpoint).is_empty()
            && !model.machine(*endpoint).dfa.is_final(endpoint.state)
    };
    Some(match states.iter().any(is_idle) {
        true => diagnostic.hint("A participant stays idle when it does nothing more and is not done, as when the others go on for ever. A type says that with `idle` in place of `end`."),
        false => diagnostic,
    })
}

fn describe(model: &Model, kind: &Type) -> String {
    match kind {
        Type::Base(Base::Int) => "an `int`".to_owned(),
        Type::Base(base @ Base::Opaque(sort))
            if !(model.tree.uses_subtyping && base.is_number()) =>
        {
            format!("a value of the opaque sort {}", code(sort))
        }
        Type::Base(base) => format!("a {}", code(base.name())),
        Type::Unknown => "a value".to_owned(),
        Type::Endpoint(endpoint) => {
            let article =
                if model.machine(*endpoint).alphabet.is_binary() { "a" } else { "an" };
            format!(
                "{article} {} that now {}",
                noun(model, *endpoint),
                prospects(model, *endpoint)
            )
        }
    }
}

fn noun(model: &Model, endpoint: Endpoint) -> String {
    match model.machine(endpoint).alphabet {
        alphabet if alphabet.is_binary() => "binary endpoint".to_owned(),
        alphabet => format!("endpoint of {}", code(alphabet.name(endpoint.role))),
    }
}

fn payload_clash(
    model: &Model,
    span: Span,
    system: ItemId,
    letters: [Letter; 2],
) -> Diagnostic {
    let (name, alphabet) =
        (model.name(system), model.alphabet(system).expect("it has letters"));
    let places = letters.map(|letter| {
        let mention = model.mentions[system].iter().find(|mention| mention.0 == letter);
        mention.map_or(name.span, |mention| mention.1)
    });
    let [one, other] = letters.map(|letter| code(alphabet.label(letter)));
    let message = format!(
        "Processes cannot follow {}: it gives one label two payload types.",
        code(&name.text)
    );
    Diagnostic::error(span, message)
        .hint("A sender, a receiver and a label must determine the payload type.")
        .also(places[1], format!("It is {other} here."))
        .also(places[0], format!("It is {one} here."))
}

fn is_participant(model: &Model, name: &str) -> bool {
    model
        .items()
        .filter_map(|item| model.alphabet(item))
        .any(|alphabet| alphabet.role(name).is_some())
}
