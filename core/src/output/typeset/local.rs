//! A local type as a tree of choices, and how it is written.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::text::{Kind, Mark, Style, Text};
use crate::syntax::lexer::is_word;
use crate::syntax::print::Quoted;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Notation {
    /// As in a document: `rec X . q!{ a . X, b }`.
    #[default]
    Rendez,
    /// `μX . q ⊕ { a . X, b . end }`. A choice that is neither all sends nor all
    /// receives has no such sign, and keeps its `+`.
    Textbook,
}

/// One term, or equations `T1 = …`, `T2 = …` of which the first is the type.
#[derive(Debug, Default)]
pub struct LocalType {
    pub places: Vec<Place>,
    /// Where each term starts.
    pub roots: Vec<usize>,
    /// How many equations there are, written or not. With none, there is one root.
    pub equations: usize,
    /// A binary type names no partner: `!int . ⊕{ a : S, b : end }` in both notations.
    pub is_binary: bool,
    /// For a place that starts a loop, the user's names that fit it, the best first.
    pub loop_names: FxHashMap<usize, Vec<String>>,
    /// For a message that has a set of values, such as `m(0..3)`, those that it stands for.
    #[cfg_attr(not(feature = "playground"), allow(dead_code, reason = "for the page"))]
    pub merged: FxHashMap<usize, Vec<usize>>,
}

#[derive(Debug)]
pub enum Place {
    /// A choice with no branch is written `end`, or `idle` if it may not stop.
    Choice { branches: Vec<Branch>, may_stop: bool, starts_loop: bool },
    /// Goes back to a place on the way here, which starts a loop.
    Jump(usize),
    /// Goes on as an equation, counted from 0.
    Name(usize),
}

#[derive(Debug)]
pub struct Branch {
    pub sends: bool,
    pub partner: String,
    pub label: String,
    pub payload: Vec<String>,
    /// The index of its message.
    #[cfg_attr(not(feature = "playground"), allow(dead_code, reason = "for the page"))]
    pub message: usize,
    /// The place that follows it. Either all the branches of a choice have the same one,
    /// or no two do.
    pub next: usize,
}

impl LocalType {
    pub fn branches(&self, place: usize) -> &[Branch] {
        if let Place::Choice { branches, .. } = &self.places[place] {
            branches
        } else {
            &[]
        }
    }

    /// The choice that `place` stands for, unless its equation was left out.
    #[cfg(any(test, feature = "playground"))]
    pub fn resolve(&self, place: usize) -> Option<usize> {
        match self.places[place] {
            Place::Choice { .. } => Some(place),
            Place::Jump(start) => Some(start),
            Place::Name(equation) => self.roots.get(equation).copied(),
        }
    }

    /// Writes each term, after its name if it has one. A choice in which some branch goes
    /// on after its message takes a line for each branch.
    pub fn texts(&self, notation: Notation) -> impl Iterator<Item = Text> {
        self.roots.iter().enumerate().map(move |(number, root)| {
            let mut text = Text::default();
            if self.equations > 0 {
                text.put(Kind::Variable, type_name(number));
                text.punctuate(" = ");
            }
            let writer = Writer { local: self, notation, spreads: true };
            writer.term(*root, self.equations == 0, &mut Vec::new(), &mut text);
            text
        })
    }

    /// Adds the first term to `text`, on as few lines as it can take.
    pub fn write(&self, notation: Notation, text: &mut Text) {
        let writer = Writer { local: self, notation, spreads: false };
        writer.term(self.roots[0], false, &mut Vec::new(), text);
    }
}

pub fn type_name(number: usize) -> String {
    format!("T{}", number + 1)
}

/// A loop whose recursion variable is in scope.
struct Loop {
    place: usize,
    kind: Kind,
    name: String,
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    local: &'a LocalType,
    notation: Notation,
    /// Whether choices are spread over lines, and pieces are marked.
    spreads: bool,
}

impl Writer<'_> {
    /// Writes the term that starts at `place`. `is_alone` says that nothing stands before
    /// or after it, so that it needs no brackets. `loops` are those that it stands in.
    fn term(self, place: usize, is_alone: bool, loops: &mut Vec<Loop>, text: &mut Text) {
        text.open(false);
        self.steps(place, is_alone, if is_alone { 0 } else { 2 }, loops, text);
        text.close();
    }

    fn steps(
        self,
        mut place: usize,
        mut is_alone: bool,
        indent: usize,
        loops: &mut Vec<Loop>,
        text: &mut Text,
    ) {
        let outer = loops.len();
        loop {
            let (branches, may_stop) = match &self.local.places[place] {
                Place::Name(number) => {
                    break text.put(Kind::Variable, type_name(*number));
                }
                Place::Jump(start) => {
                    let bound = loops.iter().find(|bound| bound.place == *start);
                    break bound
                        .iter()
                        .for_each(|bound| text.put(bound.kind, &bound.name));
                }
                Place::Choice { branches, may_stop, starts_loop } => {
                    if *starts_loop {
                        let bound = self.name_loop(place, loops);
                        self.binder(&bound, indent, text);
                        loops.push(bound);
                        is_alone = false;
                    }
                    (branches, *may_stop)
                }
            };
            let Some(first) = branches.first() else {
                break self.ending(place, may_stop, text);
            };
            let is_joined =
                !may_stop && branches.iter().all(|branch| branch.next == first.next);
            if is_joined && branches.len() == 1 {
                self.action(place, 0, true, text);
            } else {
                let is_bare = is_alone && (!is_joined || self.is_unwritten(first.next));
                self.choice(place, may_stop, is_joined, is_bare, loops, text);
            }
            if !is_joined || self.is_unwritten(first.next) {
                break;
            }
            text.punctuate(" .");
            text.space(indent);
            (place, is_alone) = (first.next, false);
        }
        loops.truncate(outer);
    }

    /// Names the loop at `place`, so that it hides none of the `outer` ones.
    fn name_loop(self, place: usize, outer: &[Loop]) -> Loop {
        let own = self.local.loop_names.get(&place).into_iter().flatten();
        let own = own.map(|name| match name.as_bytes() {
            [letter] if letter.is_ascii_alphabetic() => (Kind::Variable, name.clone()),
            _ => (Kind::Name, Quoted(name).to_string()),
        });
        let chosen = (outer.len()..).map(|level| (Kind::Variable, variable(level)));
        let mut names = own.chain(chosen);
        let free = names.find(|(_, name)| outer.iter().all(|bound| bound.name != *name));
        let (kind, name) = free.expect("there are endlessly many names");
        Loop { place, kind, name }
    }

    fn binder(self, bound: &Loop, indent: usize, text: &mut Text) {
        match self.notation {
            Notation::Rendez => {
                text.put(Kind::Keyword, "rec");
                text.punctuate(" ");
            }
            Notation::Textbook => text.put(Kind::Keyword, "μ"),
        }
        text.put(bound.kind, &bound.name);
        text.punctuate(" .");
        text.space(indent);
    }

    fn ending(self, place: usize, may_stop: bool, text: &mut Text) {
        self.marked(Mark::Place(place), text, |text| {
            text.put(Kind::Keyword, if may_stop { "end" } else { "idle" });
        });
    }

    fn is_end(self, place: usize) -> bool {
        matches!(&self.local.places[place], Place::Choice { branches, may_stop: true, .. }
            if branches.is_empty())
    }

    /// Whether `place` is an `end` that is left out after a message, as it is in a
    /// document.
    fn is_unwritten(self, place: usize) -> bool {
        self.notation == Notation::Rendez && self.is_end(place)
    }

    /// Writes the choice at `place`. If it `is_joined`, all its branches go on alike, and
    /// the caller writes what follows them. If it `is_bare`, a sum needs no brackets.
    fn choice(
        self,
        place: usize,
        may_stop: bool,
        is_joined: bool,
        is_bare: bool,
        loops: &mut Vec<Loop>,
        text: &mut Text,
    ) {
        let branches = self.local.branches(place);
        let first = &branches[0];
        let is_pure =
            !may_stop && branches.iter().all(|branch| branch.sends == first.sends);
        let is_binary = self.local.is_binary;
        let has_one_partner =
            branches.iter().all(|branch| branch.partner == first.partner);
        let is_directed = is_pure
            && has_one_partner
            && !(is_binary && branches.iter().any(|branch| branch.label.is_empty()));
        let is_braced =
            is_directed || (is_pure && !is_binary && self.notation == Notation::Textbook);
        let goes_on = |branch: &Branch| !is_joined && !self.is_end(branch.next);
        let is_spread = self.spreads && branches.iter().any(goes_on);
        let mut branch = |text: &mut Text, at: usize| {
            let Some(Branch { next, .. }) = branches.get(at) else {
                return self.ending(place, true, text);
            };
            // A loop reaches as far right as it can, which is past a `+`.
            let is_bracketed = !is_braced && !is_joined && self.opens_loop(*next);
            text.open(false);
            if is_bracketed {
                text.punctuate("(");
            }
            self.action(place, at, !is_directed, text);
            if !is_joined && !self.is_unwritten(*next) {
                text.punctuate(if is_binary && is_braced { " :" } else { " ." });
                text.space(2);
                self.steps(*next, false, 2, loops, text);
            }
            if is_bracketed {
                text.punctuate(")");
            }
            text.close();
        };
        if !is_braced {
            let style = Style { is_bracketed: !is_bare, is_spread };
            return text.infix(
                "+",
                branches.len() + usize::from(may_stop),
                style,
                branch,
            );
        }
        text.open(is_spread);
        self.marked(Mark::Place(place), text, |text| self.head(first, is_directed, text));
        text.punctuate("{");
        for at in 0..branches.len() {
            if at > 0 {
                text.punctuate(",");
            }
            text.split(2, true);
            branch(text, at);
        }
        text.split(0, true);
        text.punctuate("}");
        text.close();
    }

    /// Writes what stands before the braces of a choice.
    fn head(self, first: &Branch, is_directed: bool, text: &mut Text) {
        let sign = if first.sends { "⊕" } else { "&" };
        if self.local.is_binary || !is_directed {
            return text.put(Kind::Operator, sign);
        }
        text.put(Kind::Role, &first.partner);
        if self.notation == Notation::Rendez {
            return text.put(Kind::Operator, if first.sends { "!" } else { "?" });
        }
        text.punctuate(" ");
        text.put(Kind::Operator, sign);
        text.punctuate(" ");
    }

    /// Whether a loop starts in the sequence that starts at `place`.
    fn opens_loop(self, mut place: usize) -> bool {
        while let Place::Choice { branches, may_stop, starts_loop } =
            &self.local.places[place]
        {
            let next = branches.first().map(|branch| branch.next);
            match next.filter(|next| {
                !may_stop && branches.iter().all(|branch| branch.next == *next)
            }) {
                Some(next) if !starts_loop => place = next,
                _ => return *starts_loop,
            }
        }
        false
    }

    fn action(self, place: usize, at: usize, with_partner: bool, text: &mut Text) {
        let Branch { sends, partner, label, payload, .. } =
            &self.local.branches(place)[at];
        self.marked(Mark::Branch(place, at), text, |text| {
            let is_binary = self.local.is_binary;
            if with_partner && !is_binary {
                text.put(Kind::Role, partner);
            }
            if with_partner {
                let signs = if is_binary && !label.is_empty() {
                    ["&", "⊕"]
                } else {
                    ["?", "!"]
                };
                text.put(Kind::Operator, signs[usize::from(*sends)]);
            }
            match &payload[..] {
                [sort] if is_binary && label.is_empty() && is_word(sort) => {
                    text.put(Kind::Sort, sort)
                }
                _ => message(label, payload, text),
            }
        });
    }

    fn marked(self, mark: Mark, text: &mut Text, write: impl FnOnce(&mut Text)) {
        text.mark = self.spreads.then_some(mark);
        write(text);
        text.mark = None;
    }
}

/// Writes a label with its payload. An empty label shows as its brackets.
fn message(label: &str, sorts: &[String], text: &mut Text) {
    if !label.is_empty() {
        text.put(Kind::Label, Quoted(label).to_string());
    }
    if !sorts.is_empty() || label.is_empty() {
        payload(sorts, text, |sort, text| text.put(Kind::Sort, sort));
    }
}

/// Writes a payload or arguments in brackets. A line may be broken within a long list.
pub fn payload<T>(payload: &[T], text: &mut Text, write: impl Fn(&T, &mut Text)) {
    const MOST_UNBROKEN: usize = 3;
    text.punctuate("(");
    for (at, part) in payload.iter().enumerate() {
        if at > 0 && payload.len() > MOST_UNBROKEN {
            text.punctuate(",");
            text.space(4);
        } else if at > 0 {
            text.punctuate(", ");
        }
        write(part, text);
    }
    text.punctuate(")");
}

fn variable(level: usize) -> String {
    ["X", "Y", "Z"]
        .get(level)
        .map_or_else(|| format!("X{level}"), |name| (*name).to_owned())
}
