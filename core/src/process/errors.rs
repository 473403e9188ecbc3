//! The wording of every type error.

use super::Slot;
use crate::automata::Letter;
use crate::budget::Exhausted;
use crate::diagnostic::{Diagnostic, Span, closest};
use crate::document::{self, BASE_TYPES, Comparison, Difference, Endpoint, Model, Type};
use crate::limits::MAX_COMPILE_STEPS;
use crate::prose::{code, count, list, shorten};
use crate::protocol::Alphabet;
use crate::syntax::tree::{Branch, Direction, ItemKind, Name, Reference};

fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic {
        type_error: true,
        ..Diagnostic::error(span, message)
    }
}

pub fn unknown_name<'a>(
    reference: &Reference,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let name = &reference.name;
    let hint = match reference.role {
        Some(_) => format!("Open it first, with `new {} : G in …`.", name.text),
        None => "A variable is a parameter, or comes from an earlier receive.".to_owned(),
    };
    let noun = if reference.role.is_some() { "session" } else { "variable" };
    error(name.span, format!("There is no {noun} called {} here.", code(&name.text)))
        .hint(hint)
        .suggest(&name.text, known)
}

pub fn unknown_role(role: &Name, system: &Name, alphabet: &Alphabet) -> Diagnostic {
    let others = alphabet
        .names()
        .filter(|name| role.text.len() > 1 || name.eq_ignore_ascii_case(&role.text));
    Diagnostic {
        type_error: true,
        ..document::unknown_role(&system.text, &role.text, role.span, alphabet)
    }
    .suggest(&role.text, others)
    .also(system.span, "The session follows this.")
}

pub fn unknown_system(system: &Name, model: &Model) -> Diagnostic {
    Diagnostic {
        type_error: true,
        ..document::unknown_system(model, &system.text, system.span)
    }
}

/// Nothing is known of the value then, so this is no type error.
pub fn incomparable(span: Span, limit: Exhausted) -> Diagnostic {
    Diagnostic::error(
        span,
        format!(
            "Comparing the type of this value passes {}.",
            limit.limit(MAX_COMPILE_STEPS)
        ),
    )
}

pub fn unknown_definition(name: &Name, model: &Model) -> Diagnostic {
    let known = model.names_of(|kind| matches!(kind, ItemKind::Def { .. }));
    error(name.span, format!("There is no definition called {}.", code(&name.text)))
        .suggest(&name.text, known)
}

pub fn argument_count(
    definition: &Name,
    wanted: usize,
    given: usize,
    call: Span,
) -> Diagnostic {
    error(
        call,
        format!(
            "{} takes {}, but this call gives {given}.",
            code(&definition.text),
            count(wanted, "argument")
        ),
    )
    .also(definition.span, "It is defined here.")
}

pub fn bound_twice(name: &Name, first: Span) -> Diagnostic {
    error(name.span, format!("Two values are both called {}.", code(&name.text)))
        .also(first, "The other is here.")
}

pub fn variable_with_role(reference: &Reference, binder: &Name) -> Diagnostic {
    error(
        reference.span,
        format!(
            "{} is a variable, so it already stands for one participant.",
            code(&binder.text)
        ),
    )
    .hint(format!("Name only the partner, as in `{}[q]!m`.", binder.text))
    .also(binder.span, "It is bound here.")
}

pub fn session_without_role(reference: &Reference, binder: &Name) -> Diagnostic {
    error(
        reference.span,
        format!(
            "{} is a whole session. Say whose endpoint is meant.",
            code(&binder.text)
        ),
    )
    .hint(format!(
        "`{0}[p]` is p's endpoint, and `{0}[p][q]!m` sends `m` from p to q.",
        binder.text
    ))
    .also(binder.span, "It is opened here.")
}

pub fn not_an_endpoint(model: &Model, slot: Slot, sort: &str, span: Span) -> Diagnostic {
    error(
        span,
        format!(
            "{} holds a value of type {}, so nothing can be sent or received on it.",
            code(slot),
            code(sort)
        ),
    )
    .also(slot.binder, "It is bound here.")
    .suggest(sort, type_names(model))
}

/// The names that an opaque sort may be a misspelling of.
fn type_names(model: &Model) -> impl Iterator<Item = &str> {
    model
        .names_of(|kind| matches!(kind, ItemKind::Type { .. }))
        .chain(BASE_TYPES)
}

pub fn two_endpoints(first: &Reference, other: &Reference) -> Diagnostic {
    error(
        other.span,
        format!("This choice has branches on both {} and {}.", code(first), code(other)),
    )
    .hint("All the branches of one choice must use the same endpoint.")
    .also(first.span, "The first branch is here.")
}

pub fn used_after_sending(slot: Slot, span: Span, sent: Span) -> Diagnostic {
    error(span, format!("{} is used after it was given away.", code(slot)))
        .hint("An endpoint has one owner. Whoever received it carries on with it.")
        .also(sent, "It is given away here.")
}

pub fn sent_over_itself(slot: Slot, span: Span, subject: Span) -> Diagnostic {
    error(span, format!("{} cannot be sent over itself.", code(slot)))
        .also(subject, "The message travels on it here.")
}

pub fn shared(slot: Slot, span: Span, first: Span) -> Diagnostic {
    error(span, format!("Two threads both use {}.", code(slot)))
        .hint("An endpoint has one owner at a time. Do both things in one thread, or send the endpoint over.")
        .also(first, "The other thread uses it here.")
}

/// Types' errors point at the protocol as well as at the process.
pub struct Against<'a> {
    pub model: &'a Model,
    pub slot: Slot<'a>,
    pub endpoint: Endpoint,
}

impl Against<'_> {
    fn show(&self, letter: Letter) -> String {
        code(
            self.model
                .machine(self.endpoint)
                .alphabet
                .show(letter, Some(self.endpoint.role)),
        )
    }

    fn offered(&self) -> Vec<Letter> {
        self.model
            .machine(self.endpoint)
            .dfa
            .edges(self.endpoint.state)
            .iter()
            .map(|edge| edge.letter)
            .collect()
    }

    fn is_final(&self) -> bool {
        self.model.machine(self.endpoint).dfa.is_final(self.endpoint.state)
    }

    fn offers(&self, word: &str) -> String {
        list(self.offered().into_iter().map(|letter| self.show(letter)), word)
    }

    fn place(&self, letter: Letter) -> Span {
        let mention = self.model.mentions[self.endpoint.item]
            .iter()
            .find(|(other, _)| *other == letter);
        mention.map_or(self.model.name(self.endpoint.item).span, |(_, span)| *span)
    }

    fn pointing_at(&self, diagnostic: Diagnostic, letter: Option<&Letter>) -> Diagnostic {
        match letter {
            Some(letter) => diagnostic.also(
                self.place(*letter),
                format!("{} comes from here.", self.show(*letter)),
            ),
            None => diagnostic.also(self.slot.binder, "The endpoint comes from here."),
        }
    }

    pub fn unfinished(&self, span: Span, is_unused: bool) -> Diagnostic {
        let (slot, offers) = (code(self.slot), self.offers("or"));
        let (verb, hint) = match self.is_final() {
            true => (
                "can",
                "Its type lets it stop here, but also go on, so some thread has to offer that.",
            ),
            false => (
                "must",
                "An endpoint may be dropped only when it has nothing left to do.",
            ),
        };
        let message = match is_unused {
            true => format!("No thread uses {slot}, which {verb} still do {offers}."),
            false => {
                format!("The thread ends here, but {slot} {verb} still do {offers}.")
            }
        };
        self.pointing_at(error(span, message).hint(hint), self.offered().first())
    }

    /// `missing` are the state's letters that no branch offers.
    pub fn extra_branch(&self, branch: &Branch, missing: &[Letter]) -> Diagnostic {
        let sign = if matches!(branch.direction, Direction::Send(_)) { '!' } else { '?' };
        let written = format!("{}{sign}{}", branch.peer.text, branch.label.text);
        if self.offered().is_empty() {
            let message = format!(
                "{} {}, so it cannot do {}.",
                code(self.slot),
                if self.is_final() { "has finished" } else { IDLE },
                code(written)
            );
            return self.pointing_at(error(branch.span, message), None);
        }
        let alphabet = self.model.machine(self.endpoint).alphabet;
        let spelt = |letter: &Letter| {
            alphabet
                .show(*letter, Some(self.endpoint.role))
                .split('(')
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        let candidates: Vec<String> = missing.iter().map(spelt).collect();
        let message = format!(
            "{} cannot do {} here. Its state offers {}.",
            code(self.slot),
            code(&written),
            self.offers("and")
        );
        let diagnostic = match (
            closest(&written, candidates.iter().map(String::as_str)),
            &candidates[..],
        ) {
            (Some(meant), _) => {
                error(branch.span, message).hint(format!("Did you mean `{meant}`?"))
            }
            (None, []) => error(branch.span, message)
                .hint("A choice offers exactly what its state does. Remove this branch."),
            (None, _) => error(branch.span, message),
        };
        self.pointing_at(diagnostic, missing.first().or(self.offered().first()))
    }

    pub fn missing_branches(&self, span: Span, missing: &[Letter]) -> Diagnostic {
        let lacking = list(missing.iter().map(|letter| self.show(*letter)), "or");
        let message = format!(
            "There is no branch for {lacking}. Here {} must offer {}.",
            code(self.slot),
            self.offers("and")
        );
        let alphabet = self.model.machine(self.endpoint).alphabet;
        let hint = match missing
            .iter()
            .all(|letter| alphabet.ends(*letter)[0] == self.endpoint.role)
        {
            true => {
                "The rule lets no send be left out, even where that does no harm: under rendezvous, some protocols have a receiver that accepts only that one."
            }
            false => {
                "A choice offers exactly what its state does, so each needs a branch."
            }
        };
        self.pointing_at(error(span, message).hint(hint), missing.first())
    }

    pub fn payload_count(
        &self,
        branch: &Branch,
        letter: Letter,
        given: usize,
    ) -> Diagnostic {
        let wanted = count(
            self.model
                .machine(self.endpoint)
                .alphabet
                .message(letter)
                .payload
                .len(),
            "value",
        );
        let message = format!(
            "{} carries {wanted}, but this prefix has {given}.",
            self.show(letter)
        );
        self.pointing_at(error(branch.span, message), Some(&letter))
    }

    pub fn payload_place(&self, letter: Letter) -> (Span, String) {
        (self.place(letter), format!("{} asks for it here.", self.show(letter)))
    }
}

pub fn wrong_value(
    model: &Model,
    span: Span,
    [found, wanted]: [&Type; 2],
    comparison: Comparison,
    (place, why): (Span, String),
) -> Diagnostic {
    if let Comparison::Differ(difference) = comparison
        && let Some(diagnostic) = subtle_difference(model, span, difference)
    {
        return diagnostic.also(place, why);
    }
    let (found_text, wanted_text) = (describe(model, found), describe(model, wanted));
    let diagnostic =
        error(span, format!("This is {found_text}, but {wanted_text} is needed."))
            .also(place, why);
    match wanted {
        Type::Base(sort) if !BASE_TYPES.contains(&&**sort) => diagnostic
            .hint(format!("Such a value is written `{sort}()`."))
            .suggest(sort, type_names(model)),
        _ => diagnostic,
    }
}

/// For two types of one participant, says where they part and how.
fn subtle_difference(
    model: &Model,
    span: Span,
    Difference { path, states, payload_of }: Difference,
) -> Option<Diagnostic> {
    let machine = model.machine(states[0]);
    let [role, other] = states.map(|it| model.machine(it).alphabet.name(it.role));
    if role != other {
        return None;
    }
    let show = |letter: Letter| machine.alphabet.show(letter, machine.owner);
    let when = match path.len() {
        0 => "At its next step".to_owned(),
        1..=4 => {
            let steps: Vec<String> = path.into_iter().map(show).collect();
            format!("After {}", code(steps.join(" . ")))
        }
        length => format!(
            "After {}, the last {}",
            count(length, "step"),
            code(show(path[length - 1]))
        ),
    };
    let [found, wanted] = states.map(|endpoint| prospects(model, endpoint));
    let how = match payload_of {
        Some(letter) => format!(
            "it does {}, where the type that is needed has a payload that is not equal",
            code(show(letter))
        ),
        None => format!("it {found}, where the type that is needed {wanted}"),
    };
    let diagnostic = error(
        span,
        format!("This endpoint of {} has the wrong type. {when}, {how}.", code(role)),
    );
    Some(match [found, wanted].contains(&IDLE.to_owned()) {
        true => diagnostic.hint("A participant stays idle when it does nothing more and is not done, as when the others go on for ever. A type says that with `idle` in place of `end`."),
        false => diagnostic,
    })
}

const IDLE: &str = "stays idle";

/// What an endpoint does next, as in "does `q!a` or `q!b`".
fn prospects(model: &Model, endpoint: Endpoint) -> String {
    let machine = model.machine(endpoint);
    let edges = machine.dfa.edges(endpoint.state).iter();
    let offers =
        list(edges.map(|it| code(machine.alphabet.show(it.letter, machine.owner))), "or");
    match (offers.is_empty(), machine.dfa.is_final(endpoint.state)) {
        (true, true) => "ends".to_owned(),
        (true, false) => IDLE.to_owned(),
        (false, true) => format!("either ends or does {offers}"),
        (false, false) => format!("does {offers}"),
    }
}

fn describe(model: &Model, kind: &Type) -> String {
    match kind {
        Type::Base(sort) => match &**sort {
            "int" => "an `int`".to_owned(),
            "bool" | "string" => format!("a {}", code(sort)),
            _ => format!("a value of the opaque sort {}", code(sort)),
        },
        Type::Unknown => "a value".to_owned(),
        Type::Endpoint(endpoint) => {
            let role = code(model.machine(*endpoint).alphabet.name(endpoint.role));
            format!("an endpoint of {role} that now {}", prospects(model, *endpoint))
        }
    }
}

pub fn forgotten_brackets(span: Span, text: &str) -> Diagnostic {
    let text = text.split_whitespace().collect::<Vec<&str>>().join(" ");
    error(span, "This choice needs brackets round it.".to_owned()).hint(format!(
        "`.` binds tighter than `+`, so its later branches now belong to an earlier choice. Write {}.",
        code(format!("({})", shorten(&text, 100)))
    ))
}

pub fn payload_clash(
    system: &Name,
    labels: [String; 2],
    places: [Span; 2],
) -> Diagnostic {
    let [one, other] = labels.map(code);
    error(
        system.span,
        format!(
            "Processes cannot follow {}: it gives one label two payload types.",
            code(&system.text)
        ),
    )
    .hint("A sender, a receiver and a label must determine the payload type.")
    .also(places[1], format!("It is {other} here."))
    .also(places[0], format!("It is {one} here."))
}
