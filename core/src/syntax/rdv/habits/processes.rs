//! The loops that processes do not have. A process loops by calling a definition, and only
//! an `accept` is replicated.

use rustc_hash::FxHashSet;

use super::habit::Habit;
use super::parameters::initial_type;
use super::tokens::Tokens;
use crate::base::diagnostic::{
    DEFINITIONS_LESSON, Diagnostic, Edit, SERVERS_LESSON, Span,
};
use crate::base::prose::code;
use crate::syntax::lexer::Kind;
use crate::syntax::print::Quoted;

const LOOP_WORDS: [&str; 7] =
    ["repeat", "loop", "while", "until", "do", "for", "forever"];

/// The habit that stopped the parser at the token `stop`. `declared` has the names of the
/// document's items, and `new_items` are the definitions that the fix adds so far.
pub fn recognise(
    item: &Tokens,
    stop: usize,
    declared: &FxHashSet<String>,
    new_items: &str,
) -> Option<Habit> {
    let error = |span: Span, what: String| {
        Diagnostic::error(span, format!("A process has no {what}. It loops by calling a definition."))
            .hint("As in `def Ping(x : G@p) = x[q]!ping . Ping(x);`, where `G@p` is the type of p's endpoint at the start of `G`.")
            .lesson(DEFINITIONS_LESSON)
    };
    let starts_process = |at: usize| {
        item.follows(at, "=.|(+:")
            || at > 0 && ["in", "then", "else"].contains(&&*item.word(at - 1))
    };
    if let Some((name, dot)) = binder(item, stop) {
        let error = error(item.stretch(stop, dot - 1), "`rec`".to_owned());
        let looping = Loop { item, keyword: stop, name: &name, first: dot + 1 };
        let is_taken = |name: &String| {
            declared.contains(name)
                || new_items.contains(&format!("def {}(", Quoted(name)))
        };
        return Some(match looping.as_definition(is_taken) {
            Some((definition, call)) => Habit {
                new_item: Some(definition),
                ..Habit::new(error, Some(vec![call]))
            },
            None => Habit::new(error, looping.as_own_calls()),
        });
    }
    // `while (…)` is read as a call, so the parser stops in its brackets or after them.
    let reaches = |at: &usize| {
        *at == stop || item.closer(at + 1).is_some_and(|closer| closer + 1 >= stop)
    };
    let is_loop = |at: &usize| {
        let word = item.word(*at);
        starts_process(*at) && LOOP_WORDS.contains(&&*word) && !declared.contains(&*word)
    };
    let (at, what) = match (0..=stop).rev().filter(reaches).find(is_loop) {
        Some(at) => (at, code(item.raw(at))),
        None if starts_process(stop)
            && item.is(stop, "!*")
            && !is_bare_send(item, stop)
            && !(item.word(stop + 1) == "request" && item.is_name(stop + 2)) =>
        {
            return Some(Habit::new(replication(item.span(stop), item.raw(stop)), None));
        }
        None if item.is(stop, "*^") && is_after_prefix(item, stop) => {
            (stop, code(item.raw(stop)))
        }
        None => return None,
    };
    Some(Habit::new(error(item.span(at), what), None))
}

/// The error for a `sign` of replication before anything but an `accept`.
fn replication(span: Span, sign: &str) -> Diagnostic {
    let message =
        format!("Only an `accept` can be replicated, as in `{sign}accept a(x) . P`.");
    Diagnostic::error(span, message)
        .hint("That serves a `service a : S;`, with a new session for each `request a(y)`. To repeat something on one endpoint, call a definition, as in `def Ping(x : G@p) = x[q]!ping . Ping(x);`.")
        .lesson(SERVERS_LESSON)
}

/// Whether the `!` at `at` is a send that lacks its endpoint, as in `!hello . …`.
fn is_bare_send(item: &Tokens, at: usize) -> bool {
    let has_prefix = |at: usize| item.is_name(at) && item.is(at + 1, "[!?");
    let is_call = item.word(at + 1).starts_with(char::is_uppercase);
    !(has_prefix(at + 1) || item.is(at + 1, "(") && has_prefix(at + 2) || is_call)
}

/// Whether the operator at `at` follows a process, and is not in a sum that lacks its
/// brackets, as in `x!2 * n`.
fn is_after_prefix(item: &Tokens, at: usize) -> bool {
    let is_in_payload = (0..at).any(|opener| {
        item.closer(opener) > Some(at)
            && item.is(opener, "(")
            && opener > 0
            && (item.follows(opener, "!?")
                || item.is_name(opener - 1) && item.word(opener - 1) != "in")
    });
    !is_in_payload && (item.follows(at, ")}") || !item.is_name(at + 1))
}

/// The name and the last token of `rec X .`, `μX .` or the like, if that starts at `at`.
fn binder(item: &Tokens, at: usize) -> Option<(String, usize)> {
    match &*item.word(at) {
        "rec" | "mu" | "μ" | "fix" if item.is_name(at + 1) => {
            Some((item.word(at + 1).into_owned(), at + 2))
        }
        word => Some((word.strip_prefix('μ')?.to_owned(), at + 1))
            .filter(|_| item.is(at + 1, ".")),
    }
}

/// A `rec` in a process.
struct Loop<'a> {
    item: &'a Tokens<'a>,
    keyword: usize,
    name: &'a str,
    /// The first token of its body.
    first: usize,
}

impl Loop<'_> {
    /// The last token of its body, which reaches to the end of the thread.
    fn last(&self) -> Option<usize> {
        let item = self.item;
        let goes_on =
            |at: &usize| !item.is(*at, "|;") && item.kind(*at) != Kind::DoubleBar;
        let last = item.level(self.first).take_while(goes_on).last()?;
        item.follows(self.first, ".")
            .then(|| item.closer(last).unwrap_or(last))
    }

    fn is_jump(&self, at: usize) -> bool {
        let item = self.item;
        let is_placed =
            item.follows(at, ".:(") || ["then", "else"].contains(&&*item.word(at - 1));
        item.word(at) == self.name && is_placed && !item.is(at + 1, "[!?(")
    }

    /// If it is the whole body of a definition, the edits that make it call that.
    fn as_own_calls(&self) -> Option<Vec<Edit>> {
        let (item, last) = (self.item, self.last()?);
        let equals = item.closer(2)? + 1;
        let parameters: Vec<&str> = item
            .elements(2)
            .into_iter()
            .map(|(first, _)| item.raw(first))
            .collect();
        // After a receive that binds a parameter's name again, a call would pass that on.
        let rebinds = |at: usize| {
            item.is(at, "(")
                && (item.follows(at, "?") || item.follows(at - 1, "?{,"))
                && item.level(at + 1).any(|name| parameters.contains(&item.raw(name)))
        };
        let is_whole = self.keyword == equals + 1 && !item.is(last + 1, "|");
        if item.word(0) != "def" || !is_whole || (self.first..=last).any(rebinds) {
            return None;
        }
        let call = format!("{}({})", item.raw(1), parameters.join(", "));
        let span = Span::new(item.span(self.keyword).start, item.span(self.first).start);
        let jumps = (self.first..=last).filter(|at| self.is_jump(*at));
        let calls = jumps.map(|at| item.replace(at, at, &call));
        Some(
            [Edit { span, text: String::new() }]
                .into_iter()
                .chain(calls)
                .collect(),
        )
    }

    /// If it is a whole thread that uses one fresh endpoint, a definition that does the
    /// same, and the edit that calls it.
    fn as_definition(
        &self,
        is_taken: impl Fn(&String) -> bool,
    ) -> Option<(String, Edit)> {
        let (item, last) = (self.item, self.last()?);
        let is_guarded = |at: usize| {
            let holds_loop = item.closer(at) > Some(last)
                || at == self.keyword
                || item.word(at) == "new";
            holds_loop && (item.follows(at, ".:+") || item.is(at, "{"))
        };
        if item.word(0) != "process" || (0..=self.keyword).any(is_guarded) {
            return None;
        }
        let starts_prefix = |at: &usize| {
            item.is_name(*at) && item.is(at + 1, "[!?") && !item.follows(*at, "!?")
        };
        let subject = (self.first..=last).find(starts_prefix)?;
        let (sort, length) = initial_type(item, subject)?;
        let endpoint = item.written(subject, subject + length - 1);
        let is_endpoint = |at: &usize| item.written(*at, at + length - 1) == endpoint;
        if !(self.first..=last).filter(starts_prefix).all(|at| is_endpoint(&at)) {
            return None;
        }
        let numbered = (2..).map(|number| format!("{}{number}", self.name));
        let name = std::iter::once(self.name.to_owned())
            .chain(numbered)
            .find(|name| !is_taken(name))?;
        let (name, parameter) = (
            Quoted(&name),
            if length == 1 { endpoint.to_owned() } else { item.fresh("x") },
        );
        let (mut body, mut copied) = (String::new(), item.span(self.first).start);
        for at in self.first..=last {
            let (end, text) = match at {
                _ if self.is_jump(at) => (at, format!("{name}({parameter})")),
                _ if is_endpoint(&at) => (at + length - 1, parameter.clone()),
                _ => continue,
            };
            body.extend([item.text.get(copied..item.span(at).start)?, &text]);
            copied = item.span(end).end;
        }
        body += item.text.get(copied..item.span(last).end)?;
        Some((
            format!("def {name}({parameter} : {sort}) = {body};"),
            item.replace(self.keyword, last, format!("{name}({endpoint})")),
        ))
    }
}
