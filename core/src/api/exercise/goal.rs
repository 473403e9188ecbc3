//! Reads the lines of an exercise's header as goals. Whatever a goal compares an answer
//! with is compiled here, from the lecturer's text alone.

use std::sync::Arc;

use super::construct::Construct;
use super::same::{claim_text, placed_tokens, tokens};
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::code;
use crate::model::document::{Document, Meaning};
use crate::model::projection::merge::Merge;
use crate::model::run::{Network, Step};
use crate::model::types::{Declarations, Endpoint, Type};
use crate::output::report::Verdict;
use crate::syntax::Format;
use crate::syntax::lexer::Kind;
use crate::syntax::sheet::{Field, GOALS};
use crate::syntax::tree::{ItemId, ItemKind, Sort};

/// The keys that set no goal. The last three are used by the gallery of examples.
const SETTINGS: [&str; 12] = [
    "title",
    "text",
    "try",
    "network",
    "repair",
    "subtyping",
    "constants",
    "for",
    "merge",
    "group",
    "notice",
    "claim",
];

/// A goal, with the text and the context of the header line that sets it.
pub struct WrittenGoal {
    pub goal: Goal,
    pub text: String,
    /// Whether it stands under the solution, where students do not see it.
    pub is_secret: bool,
    /// The starting text, or the solution if the goal stands under that.
    pub given: Arc<Document>,
}

/// What an answer has to achieve. Each `given` is the lecturer's document that the goal
/// compares the answer with.
pub enum Goal {
    Verdict {
        item: String,
        verdict: Verdict,
        network: Network,
        /// The protocol that a system is to implement, or what a claim is to say.
        about: Option<String>,
    },
    Unchanged {
        item: String,
        given: Arc<Document>,
    },
    Words {
        item: String,
        given: Arc<Document>,
        wanted: ItemId,
        may_add: bool,
    },
    Projection {
        sort: Sort,
        given: Arc<Document>,
        wanted: Endpoint,
    },
    Claim {
        text: String,
        holds: bool,
    },
    Merge {
        item: String,
        merge: Merge,
    },
    Property {
        item: String,
        name: String,
    },
    /// A piece of text that the answer must have.
    Keeps(String),
    /// If it `is_allowed`, one of the runs must be possible. Otherwise none of them may
    /// be.
    Runs {
        item: String,
        runs: Vec<Vec<Step>>,
        is_allowed: bool,
        /// A document that has the runs' messages.
        given: Arc<Document>,
    },
    /// The item must not use the construct. With no item, the whole answer must not.
    Without {
        item: Option<String>,
        construct: Construct,
    },
    Threads {
        item: String,
        most: usize,
    },
}

type Read<T> = Result<T, String>;

impl Goal {
    pub fn read(field: &Field, given: &Arc<Document>, network: Network) -> Read<Goal> {
        let (key, value) = (&*field.key, &*field.value);
        // An index, as in `A@w[n - 1]`, may have spaces.
        let mut depth = 0;
        let end = value.find(|character: char| {
            depth += i32::from(character == '[') - i32::from(character == ']');
            depth <= 0 && character.is_whitespace() || character == '='
        });
        let (item, rest) = value.split_at(end.unwrap_or(value.len()));
        let (item, rest) = (item.to_owned(), rest.trim());
        // Without `= …`, an item is compared with the lecturer's item of the same name.
        let other = rest
            .strip_prefix('=')
            .map(str::trim)
            .or(rest.is_empty().then_some(&item));
        let usage = || format!("Write this goal as in {}.", code(example(key)));
        match key {
            _ if item.is_empty() && key != "keeps" => Err(usage()),
            "verdict" => verdict(item, rest, given, network).ok_or_else(usage)?,
            "unchanged" if rest.is_empty() => {
                let model = &given.model;
                let mut named =
                    model.items().filter(|candidate| model.name(*candidate).text == item);
                if named
                    .next()
                    .is_none_or(|first| matches!(model.meanings[first], Meaning::Broken))
                {
                    return Err(absent(&item));
                }
                Ok(Goal::Unchanged { item, given: given.clone() })
            }
            "words" | "extends" => {
                let (given, wanted) = protocol(other.ok_or_else(usage)?, given)?;
                Ok(Goal::Words { item, given, wanted, may_add: key == "extends" })
            }
            "projection" => {
                let sort = sort(&item, given);
                let (given, wanted) = endpoint(&sort, other.ok_or_else(usage)?, given)?;
                Ok(Goal::Projection { sort, given, wanted })
            }
            "holds" | "fails" => {
                let alone =
                    Document::parse(&format!("claim C = {value};"), Some(Format::Rdv));
                let mut claims = alone
                    .model
                    .tree
                    .items
                    .iter()
                    .filter_map(|claim| claim_text(&claim.kind));
                claims.next().filter(|_| !value.contains(';')).ok_or_else(usage)?;
                Ok(Goal::Claim { text: value.to_owned(), holds: key == "holds" })
            }
            "merge" => Ok(Goal::Merge { item, merge: named(rest).ok_or_else(usage)? }),
            "property" if ["safe", "live", "terminating"].contains(&rest) => {
                Ok(Goal::Property { item, name: rest.to_owned() })
            }
            "keeps" if tokens(value).next().is_some() => {
                Ok(Goal::Keeps(value.to_owned()))
            }
            "allows" | "forbids" if !rest.is_empty() => {
                let rest = with_picks_as_terms(rest);
                let runs = rest
                    .split(" or ")
                    .map(|alternative| run(alternative, given))
                    .collect::<Read<_>>()?;
                let (given, _) = term(given, "protocol", &rest.replace(" or ", " + "))?;
                Ok(Goal::Runs { item, runs, is_allowed: key == "allows", given })
            }
            "without" => {
                let (item, text) =
                    if rest.is_empty() { (None, value) } else { (Some(item), rest) };
                let construct = Construct::read(text).ok_or_else(|| {
                    format!(
                        "{} It can forbid one of `dual(…)`, `G@p`, `rec`, `*`, `||`, `automaton`, `if`, `def`, `for`, `picks`, `where` and `name`.",
                        usage()
                    )
                })?;
                Ok(Goal::Without { item, construct })
            }
            "threads" => {
                Ok(Goal::Threads { most: rest.parse().map_err(|_| usage())?, item })
            }
            _ => Err(usage()),
        }
    }

    /// The name of the item that the goal is about, if it is about a single item.
    pub fn item(&self) -> Option<&str> {
        match self {
            Goal::Verdict { item, .. }
            | Goal::Unchanged { item, .. }
            | Goal::Words { item, .. }
            | Goal::Merge { item, .. }
            | Goal::Property { item, .. }
            | Goal::Runs { item, .. }
            | Goal::Threads { item, .. }
            | Goal::Projection {
                sort: Sort::Named(item) | Sort::Endpoint { system: item, .. },
                ..
            } => Some(item),
            Goal::Without { item, .. } => item.as_deref(),
            Goal::Claim { .. } | Goal::Keeps(_) => None,
        }
    }

    /// The lecturer's document, if the goal compares its messages with the answer's.
    pub fn compared(&self) -> Option<&Document> {
        match self {
            Goal::Unchanged { given, .. }
            | Goal::Words { given, .. }
            | Goal::Projection { given, .. }
            | Goal::Runs { given, .. } => Some(given),
            _ => None,
        }
    }
}

fn example(key: &str) -> String {
    let value = match key {
        "verdict" => "G realizable",
        "unchanged" => "G",
        "words" | "extends" => "G = p -> q : a . q -> p : b",
        "projection" => "T = G@p",
        "holds" | "fails" => "T <: U",
        "merge" => "G full",
        "property" => "A safe",
        "keeps" => "if n < 3 then",
        "without" => "Server dual(…)",
        "threads" => "Main 2",
        _ => "G p -> q : a . q -> p : b",
    };
    format!("{key}: {value}")
}

/// Checks a line that sets no goal.
pub fn check_setting(Field { key, value, .. }: &Field) -> Read<()> {
    match &**key {
        "" => {
            Err("A line of the header reads `//! key: value`, or `//! solution`."
                .to_owned())
        }
        "repair" | "subtyping" | "constants" if value != "allowed" => {
            Err(format!("Write `{key}: allowed`, or leave this line out."))
        }
        "claim" if !value.contains('=') => {
            Err("A claim is asked for as in `holds: T <: U`, or `fails: T dual U`."
                .to_owned())
        }
        _ if SETTINGS.contains(&&**key) => Ok(()),
        _ => {
            let error = Diagnostic::error(Default::default(), "");
            let hint = error.suggest(key, GOALS.into_iter().chain(SETTINGS)).hint;
            let hint = hint.map(|hint| format!(" {hint}")).unwrap_or_default();
            Err(format!("A header has no key {}.{hint}", code(key)))
        }
    }
}

/// The value that has this name in the JSON report.
fn named<T: serde::de::DeserializeOwned>(name: &str) -> Option<T> {
    T::deserialize(serde::de::value::StrDeserializer::<serde::de::value::Error>::new(
        name,
    ))
    .ok()
}

pub fn network(name: &str) -> Read<Network> {
    named(name).ok_or_else(|| {
        format!(
            "{} is no network. Write `rendezvous`, `fifo`, `mailbox` or `unordered`.",
            code(name)
        )
    })
}

fn absent(name: &str) -> String {
    format!("The text under this header has no {}, or it has an error.", code(name))
}

/// Reads a `verdict` goal, where `rest` follows the item's name. The result is `None` if
/// `rest` does not have the form of one.
fn verdict(
    item: String,
    rest: &str,
    given: &Document,
    usual: Network,
) -> Option<Read<Goal>> {
    let words: Vec<&str> = rest.split_whitespace().collect();
    let (words, network) = match &words[..] {
        [words @ .., "over", name] => (words, network(name)),
        words => (words, Ok(usual)),
    };
    let verdict = named(words.first()?).filter(|verdict| *verdict != Verdict::Unknown)?;
    let (model, found) = (&given.model, given.model.find(&item));
    let about = match (verdict, &words[1..]) {
        (Verdict::Implements | Verdict::Violates, [protocol]) => {
            Ok(Some((*protocol).to_owned()))
        }
        (Verdict::Implements | Verdict::Violates, []) => found
            .map(|system| model.specifying(system))
            .filter(|protocol| Some(*protocol) != found)
            .map(|protocol| Some(model.name(protocol).text.clone()))
            .ok_or_else(|| {
                format!("Name the protocol, as in `verdict: {item} {} G`.", words[0])
            }),
        (Verdict::Holds | Verdict::Fails, []) => found
            .and_then(|claim| claim_text(&model.tree.items[claim].kind))
            .map(Some)
            .ok_or_else(|| {
                format!("{} Ask for a claim as in `holds: T <: U`.", absent(&item))
            }),
        (_, []) => Ok(None),
        _ => return None,
    };
    Some(
        network.and_then(|network| {
            Ok(Goal::Verdict { item, verdict, network, about: about? })
        }),
    )
}

/// Parses `document` with the item `keyword NAME = body;` appended, under a fresh name.
/// The error says what is wrong with that item. Errors elsewhere in the document are
/// ignored.
pub fn with_item(document: &str, keyword: &str, body: &str) -> Read<(Document, ItemId)> {
    let mut name = "Goal".to_owned();
    // Each round appends the rarer digit, which at least halves the occurrences of the
    // name.
    while document.contains(&name) || body.contains(&name) {
        let count = |candidate: &String| {
            document.matches(candidate).count() + body.matches(candidate).count()
        };
        name = std::cmp::min_by_key(format!("{name}0"), format!("{name}1"), count);
    }
    let read = |end: &str| {
        Document::parse(
            &format!("{document}\n{end}{keyword} {name} = {body};"),
            Some(Format::Rdv),
        )
    };
    // The last item of a document may lack its semicolon.
    let is_open = tokens(document)
        .last()
        .is_some_and(|(kind, _)| kind != Kind::Symbol(';'));
    let longer = match read("") {
        longer if is_open && longer.has_errors() => {
            let errors = |parsed: &Document| {
                parsed
                    .diagnostics()
                    .iter()
                    .filter(|diagnostic| diagnostic.is_input_error())
                    .count()
            };
            std::cmp::min_by_key(read(";"), longer, errors)
        }
        longer => longer,
    };
    let mut errors = longer
        .diagnostics()
        .iter()
        .filter(|diagnostic| diagnostic.is_input_error());
    let own = errors.find(|error| error.label.span.start > document.len());
    let item = longer.model.find(&name).filter(|_| !longer.model.is_broken(&name));
    match (own, item) {
        (Some(error), _) => Err(error.label.message.clone()),
        (None, None) => {
            Err(format!("{} rests on something that has an error.", code(body)))
        }
        (None, Some(item)) => Ok((longer, item)),
    }
}

/// Compiles a term from a goal. It may use the items of `given`. If that fails, as when
/// `given` is not a list of items, the term is compiled alone.
fn term(given: &Document, keyword: &str, body: &str) -> Read<(Arc<Document>, ItemId)> {
    let found = with_item(given.source(), keyword, body)
        .or_else(|_| with_item("", keyword, body));
    found.map(|(document, item)| (Arc::new(document), item))
}

fn protocol(text: &str, given: &Arc<Document>) -> Read<(Arc<Document>, ItemId)> {
    match given
        .model
        .find(text)
        .filter(|item| given.model.protocol(*item).is_some())
    {
        Some(item) => Ok((given.clone(), item)),
        None if is_name(text) && !is_template(given, text) => Err(absent(text)),
        None if is_name(text) => Err(format!(
            "{} takes values, so write what to compare with, as in `G = {text}(2)`.",
            code(text)
        )),
        None => term(given, "protocol", text),
    }
}

fn is_template(given: &Document, name: &str) -> bool {
    let model = &given.model;
    model
        .find(name)
        .is_some_and(|item| matches!(model.meanings[item], Meaning::Template))
}

fn is_name(text: &str) -> bool {
    text != "end"
        && text
            .chars()
            .all(|character| character.is_alphanumeric() || "@_".contains(character))
}

fn sort(text: &str, given: &Document) -> Sort {
    if let Some(indexed) = indexed_sort(text, given) {
        return indexed;
    }
    match text.split_once('@') {
        Some((system, role)) => {
            Sort::Endpoint { system: system.to_owned(), role: role.to_owned() }
        }
        None => Sort::Named(text.to_owned()),
    }
}

/// Reads a projection such as `G@w[n - 1]`, whose index may use the constants of `given`.
fn indexed_sort(text: &str, given: &Document) -> Option<Sort> {
    text.strip_suffix(']')?;
    let constants = given.constants().into_iter();
    let constants: String = constants
        .map(|(name, value)| format!("const {name} = {value};"))
        .collect();
    let alone = format!("{constants} claim C = {text} <: end;");
    match &Document::parse(&alone, Some(Format::Rdv))
        .model
        .tree
        .items
        .first()?
        .kind
    {
        ItemKind::Claim { types: [left, _], .. } => {
            matches!(left.sort, Sort::Endpoint { .. }).then(|| left.sort.clone())
        }
        _ => None,
    }
}

fn endpoint(
    own: &Sort,
    text: &str,
    given: &Arc<Document>,
) -> Read<(Arc<Document>, Endpoint)> {
    if let Type::Endpoint(endpoint) = given.model.type_of(&sort(text, given)) {
        return Ok((given.clone(), endpoint));
    }
    if is_name(text) || indexed_sort(text, given).is_some() {
        return Err(absent(text));
    }
    let (given, item) = match own {
        Sort::Endpoint { role, .. } => term(given, "type", &format!("{role} : {text}")),
        Sort::Named(_) => term(given, "type", text),
    }?;
    match given.model.type_of(&Sort::Named(given.model.name(item).text.clone())) {
        Type::Endpoint(endpoint) => Ok((given, endpoint)),
        Type::Base(_) | Type::Unknown => Err(format!("{} is no type.", code(text))),
    }
}

/// A run shows a pick as `p picks x = 2`, and a term has that as `p picks x : { 2 }`.
fn with_picks_as_terms(run: &str) -> String {
    let (tokens, mut text) = (placed_tokens(run), run.to_owned());
    for at in (0..tokens.len()).rev() {
        if let [((Kind::Word, word), _), _, ((Kind::Symbol('='), _), sign), rest @ ..] =
            &tokens[at..]
            && word == "picks"
            && let Some((_, value)) =
                rest.iter().find(|((kind, _), _)| *kind != Kind::Symbol('-'))
            && let Some(written) = text.get(sign.end..value.end)
        {
            let domain = format!(": {{{written} }}");
            text.replace_range(sign.start..value.end, &domain);
        }
    }
    text
}

fn run(text: &str, given: &Document) -> Read<Vec<Step>> {
    let (document, item) = term(given, "protocol", text)?;
    let word = document.model.protocol(item).and_then(|protocol| {
        let [dfa] = &protocol.parts[..] else { return None };
        let word = dfa.path_to_end(0)?;
        (dfa.size() == 2 * word.len() + 1).then(|| protocol.alphabet.steps(&word))
    });
    word.ok_or_else(|| {
        "A run is messages with `.` between them. It has no choice or loop.".to_owned()
    })
}
