//! Loops, choices and operators that protocols and types do not have.

use rustc_hash::FxHashSet;

use super::habit::Habit;
use super::tokens::Tokens;
use crate::base::diagnostic::{Diagnostic, Edit, Span};
use crate::base::prose::code;
use crate::syntax::lexer::Kind;

const LOOPS: &str = "`(A)*` is A any number of times, and `rec X . A . X` is A for ever. For a loop that someone ends, write `rec X . p -> q : { more . X, stop }`.";
const COUNTED: &str = "Write A three times in a row as `A . A . A`, or as `for i in 1..3 { A }`. `(A)*` is A any number of times.";

/// The habit that stopped the parser at the token `stop`.
pub fn recognise(
    item: &Tokens,
    stop: usize,
    declared: &FxHashSet<String>,
) -> Option<Habit> {
    let terms = Terms { item, declared };
    // The parser stops at a keyword, just after it, or in or just after what it takes for
    // arguments.
    let encloses = |at: &usize| {
        item.is(at + 1, "(") && item.closer(at + 1).is_some_and(|end| end + 1 >= stop)
    };
    let near = (0..=stop).rev().filter(|at| at + 2 >= stop || encloses(at));
    let mut keywords = near.filter(|at| terms.starts_term(*at));
    keywords
        .find_map(|at| terms.keyword(at))
        .or_else(|| terms.postfix(stop))
        .or_else(|| terms.postfix(stop.checked_sub(1)?))
}

struct Terms<'a> {
    item: &'a Tokens<'a>,
    declared: &'a FxHashSet<String>,
}

impl Terms<'_> {
    fn starts_term(&self, at: usize) -> bool {
        let item = self.item;
        // In `type T = p : …`, the term starts after its owner.
        let follows_owner = at >= 3 && item.is(at - 3, "=") && item.follows(at, ":");
        at == 0
            || item.follows(at, "=.+([{,;")
            || item.kind(at - 1) == Kind::DoubleBar
            || follows_owner
    }

    /// The construct that starts with the word `at`.
    fn keyword(&self, at: usize) -> Option<Habit> {
        let (item, word) = (self.item, self.item.word(at));
        let is_label =
            item.follows(at, "{,") && !item.is(at + 1, "{") && !item.is_name(at + 1);
        let goes_on = item.is_name(at + 1) || item.is(at + 1, "({");
        if is_label || !goes_on || self.declared.contains(&*word) {
            return None;
        }
        let lacks = |hint: &str| {
            let message = format!("Rendez's notation has no {}.", code(&word));
            Diagnostic::error(item.span(at), message).hint(hint)
        };
        let wrapped = |open, close| self.blocks(at, at + 1, [open, "", close], &[]);
        Some(match &*word.to_lowercase() {
            "repeat" | "loop" | "do" if item.is_number(at + 1) => {
                let opener = at + 2 + usize::from(item.word(at + 2) == "times");
                Habit::new(lacks(COUNTED), self.counted_block(at, at + 1, opener))
            }
            _ if item.is_number(at) && item.word(at + 1) == "times" => {
                let message = "Rendez's notation has no `times`.";
                let error = Diagnostic::error(item.stretch(at, at + 1), message);
                Habit::new(error.hint(COUNTED), self.counted_block(at, at, at + 2))
            }
            "repeat" | "loop" => Habit::new(lacks(LOOPS), wrapped("(", ")*")),
            "forever" => {
                let name = item.fresh("X");
                let (open, close) = (format!("(rec {name} . ("), format!(") . {name})"));
                Habit::new(
                    lacks(LOOPS),
                    self.blocks(at, at + 1, [&open, "", &close], &[]),
                )
            }
            "while" | "until" | "do" => Habit::new(
                lacks(
                    "A participant decides whether a loop goes on, and says so by a message, as in `rec X . p -> q : { more . X, stop }`.",
                ),
                None,
            ),
            "continue" | "goto" if item.is_name(at + 1) => Habit::new(
                lacks(
                    "The name of a loop jumps back to its start, as in `rec X . p -> q : m . X`.",
                ),
                Some(vec![item.replace(at, at + 1, item.raw(at + 1))]),
            ),
            "rec" if item.is_name(at + 1) && item.is(at + 2, "{") => {
                let message = "A loop has a `.` after its name, and no braces.";
                let open = format!("(rec {} . ", item.raw(at + 1));
                Habit::new(
                    Diagnostic::error(item.stretch(at, at + 2), message)
                        .hint("It is written `rec X . p -> q : m . X`."),
                    self.blocks(at, at + 2, [&open, "", ")"], &[]),
                )
            }
            "choice" | "choose" | "either" | "alt" | "select" => self.choice(at),
            "par" | "parallel" => Habit::new(
                lacks("Write `A || B` for parts that run side by side."),
                self.blocks(at, at + 1, ["((", ") || (", "))"], &["and"]),
            ),
            "opt" | "optional" | "maybe" => Habit::new(
                lacks("Write `(A + end)` for a part that may be left out."),
                wrapped("(", " + end)"),
            ),
            _ => return None,
        })
    }

    /// `choice at p { A } or { B }`, and the like.
    fn choice(&self, at: usize) -> Habit {
        let item = self.item;
        let has_chooser = item.word(at + 1) == "at" && item.is_name(at + 2);
        let opener = if has_chooser { at + 3 } else { at + 1 };
        let chooser = if has_chooser { item.raw(at + 2) } else { "p" };
        let partner = if chooser == "q" { "p" } else { "q" };
        let last = at + usize::from(has_chooser);
        let message = format!(
            "Rendez's notation has no {}: whoever sends the first message of a branch chooses it.",
            code(item.written(at, last))
        );
        let error =
            Diagnostic::error(item.stretch(at, opener - 1), message).hint(format!(
                "Join the branches with `+`, or put the labels in braces: {}.",
                code(format!("{chooser} -> {partner} : {{ yes . A, no . B }}"))
            ));
        let joints = ["or", "else"];
        // Leaving out `at p` loses nothing only if p does start every branch.
        let starts_all = |block: usize| {
            let mut starts = item.level(block + 1).filter(|at| item.follows(*at, "{(+,"));
            starts.all(|start| item.raw(start) == chooser)
        };
        let is_faithful =
            !has_chooser || self.openers(opener, &joints).into_iter().all(starts_all);
        let edits = self.blocks(at, opener, ["(", " + ", ")"], &joints);
        Habit::new(error, edits.filter(|_| is_faithful))
    }

    /// The opening brackets of the block at `first`, and of those that `joints` add to it.
    fn openers(&self, first: usize, joints: &[&str]) -> Vec<usize> {
        let next = |opener: &usize| {
            let after = self.item.closer(*opener)? + 1;
            joints.contains(&&*self.item.word(after)).then_some(after + 1)
        };
        std::iter::successors(Some(first), next).collect()
    }

    /// The edits that put `open` for all from `keyword` to the bracket `opener`, `between`
    /// between the blocks, and `close` after them. A `;` in a block means "and then".
    fn blocks(
        &self,
        keyword: usize,
        opener: usize,
        [open, between, close]: [&str; 3],
        joints: &[&str],
    ) -> Option<Vec<Edit>> {
        let item = self.item;
        let (mut edits, mut from, mut text) =
            (Vec::new(), item.span(keyword).start, open);
        let mut end = from;
        for opener in self.openers(opener, joints) {
            let closer = item.closer(opener).filter(|closer| *closer > opener + 1)?;
            let last = closer - 1 - usize::from(item.follows(closer, ";"));
            edits.push(self.over(from, item.span(opener + 1).start, text)?);
            let steps =
                item.level(opener + 1).filter(|at| *at < last && item.is(*at, ";"));
            edits.extend(steps.map(|at| item.replace(at, at, " .")));
            (from, end, text) = (item.span(last).end, item.span(closer).end, between);
        }
        edits.push(self.over(from, end, close)?);
        Some(edits)
    }

    /// The edit that puts `text` for the bytes from `start` to `end`. It keeps the comments
    /// among them.
    fn over(&self, start: usize, end: usize, text: &str) -> Option<Edit> {
        let item = self.item;
        let (mut kept, mut from) = (String::new(), start);
        let inside = item.at_offset(start)..item.at_offset(end);
        for span in inside.map(|at| item.span(at)).chain([Span::new(end, end)]) {
            let gap = item.text.get(from..span.start)?;
            kept += if gap.trim().is_empty() { "" } else { gap };
            from = span.end;
        }
        Some(Edit {
            span: Span::new(start, end),
            text: format!("{text}{kept}"),
        })
    }

    /// The edits for a block that is repeated as often as the token `count` says.
    fn counted_block(
        &self,
        keyword: usize,
        count: usize,
        opener: usize,
    ) -> Option<Vec<Edit>> {
        let times = format!(")^{}", self.item.raw(count));
        self.blocks(keyword, opener, ["(", "", &times], &[])
    }

    /// The operator at `at`, which follows its operand as in a regular expression.
    fn postfix(&self, at: usize) -> Option<Habit> {
        let item = self.item;
        let first = self.operand(at)?;
        let operand = item.written(first, at - 1);
        let is_group = item.closer(first) == Some(at - 1);
        let inner = if is_group { item.written(first + 1, at - 2) } else { operand };
        let ends = item.kind(at + 1) == Kind::End || item.is(at + 1, ".;,)}]+");
        let is_superscript = item.is_number(at) && !item.raw(at).is_ascii();
        let is_braced = |at| item.is(at, "{(") && item.closer(at) == Some(at + 2);
        // The token that says how often, and the last token of the operator.
        let (how_often, last) = match item.raw(at) {
            "^" if is_braced(at + 1) => (at + 2, at + 3),
            "^" => (at + 1, at + 1),
            "*" | "×" | "x" if item.is_number(at + 1) => (at + 1, at + 1),
            "{" if is_braced(at) && item.is_number(at + 1) => (at + 1, at + 2),
            "+" | "?" if ends && item.is_attached(at) => (at, at),
            _ if is_superscript => (at, at),
            _ => return None,
        };
        let (meaning, hint, text) = match item.raw(how_often) {
            "+" => (
                "once or more",
                "Write A once, and then any number of times: `A . A*`.",
                Some(format!("({operand} . ({inner})*)")),
            ),
            "?" => (
                "a part that may be left out",
                "Write a choice between it and nothing: `(A + end)`.",
                Some(format!("({inner} + end)")),
            ),
            "*" => ("a loop", LOOPS, Some(format!("({inner})*"))),
            "ω" | "∞" | "omega" => {
                let name = item.fresh("X");
                ("a loop", LOOPS, Some(format!("(rec {name} . {operand} . {name})")))
            }
            _ => ("a number of rounds", COUNTED, self.counted(operand, how_often)),
        };
        let message = format!(
            "Rendez's notation has no {} for {meaning}.",
            code(item.written(at, last))
        );
        let error = Diagnostic::error(item.stretch(at, last), message).hint(hint);
        Some(Habit::new(error, text.map(|text| vec![item.replace(first, last, text)])))
    }

    /// `operand`, as often as the token `count` says.
    fn counted(&self, operand: &str, count: usize) -> Option<String> {
        let count: usize = self.item.word(count).parse().ok()?;
        (1..=8).contains(&count).then(|| vec![operand; count].join(" . "))
    }

    /// The first token of the message, the brackets or the name that ends before `at`.
    fn operand(&self, at: usize) -> Option<usize> {
        let (item, mut first) = (self.item, at);
        while first == at || !self.starts_term(first) {
            first = first.checked_sub(1)?;
            first = item.opener(first).unwrap_or(first);
        }
        let has_sign = |at| {
            item.is(at, "!?") || matches!(item.kind(at), Kind::Arrow | Kind::BothWays)
        };
        let is_whole = item.is_name(at - 1) || item.opener(at - 1).is_some();
        let is_term =
            (first..at).any(|at| has_sign(at) || self.declared.contains(&*item.word(at)));
        (is_whole && is_term && !self.starts_term(at)).then_some(first)
    }
}
