//! Reads the statements of one diagram, and passes its messages and boxes to the builder.

use super::arrow::{self, Arrow, Heads};
use super::calls::{Calls, Ends, Reply};
use super::decode;
use super::lines::COMMENT_START;
use super::passage::{Closer, heading, inline_text};
use super::words::{
    CONTROLS, DECORATIONS, KEYWORDS, OTHER_KINDS, PARTICIPANTS, SETTINGS,
};
use crate::base::diagnostic::{Diagnostic, closest};
use crate::base::prose::code;
use crate::syntax::sequence::Highlight;
use crate::syntax::sequence::builder::{BoxKind, Builder, Style};
use crate::syntax::sequence::text::Text;

/// What closes the text that a statement starts, if that goes on over several lines. The
/// error is a word that belongs to another kind of diagram.
type Outcome<'a> = Result<Option<Closer>, Text<'a>>;

pub struct Reader<'r> {
    builder: Builder<'r>,
    calls: Calls,
    /// Whether `autoactivate` is on.
    activates: bool,
    /// Whether the statement starts with `&`, which draws it beside the one before.
    is_parallel: bool,
}

impl<'r> Reader<'r> {
    pub fn new(builder: Builder<'r>) -> Self {
        Reader {
            builder,
            calls: Calls::default(),
            activates: false,
            is_parallel: false,
        }
    }

    /// Reads all the statements. If they are not a sequence diagram, the error is the
    /// word that shows it.
    pub fn read<'a>(mut self, lines: &[Text<'a>]) -> Result<Builder<'r>, Text<'a>> {
        let mut later = lines.iter().copied();
        while let Some(line) = later.next() {
            let closer = self.statement(line)?;
            // A title of several lines goes by its first.
            if let (Some(Closer::End(["title"])), Some(first)) =
                (closer, later.clone().next())
                && first.after("end").is_none()
            {
                self.builder.title(&first);
            }
            if closer.is_some_and(|closer| !closer.skip(&mut later)) {
                let message = "This goes on over several lines, and is never closed.";
                self.builder.report(Diagnostic::error(line.span(), message));
            }
        }
        if let Some(last) = lines.last() {
            self.builder.close_all(*last);
        }
        Ok(self.builder)
    }

    fn statement<'a>(&mut self, line: Text<'a>) -> Outcome<'a> {
        if line.starts_with(COMMENT_START) {
            self.builder
                .report(Diagnostic::error(line.span(), "This comment is never closed."));
            return Ok(None);
        }
        self.builder.begin(line);
        self.is_parallel = line.starts_with('&');
        let line = line.after("&").unwrap_or(line).trim();
        let heading = heading(line).filter(|_| !self.is_parallel);
        if let Some(arrow) = arrow::parse(line) {
            if let Some(heading) = heading {
                let message = format!(
                    "This is read as a message, but PlantUML takes it for a `{}` and draws no arrow.",
                    heading.keyword
                );
                let warning = Diagnostic::warning(line.span(), message);
                self.builder
                    .report(warning.hint("Put the participant's name in quotes."));
            }
            self.row(|reader| reader.arrow(arrow, line));
            return Ok(None);
        }
        if let Some(heading) = heading {
            let (word, _, rest) = line.keyword();
            self.builder.mark(word, Highlight::Keyword);
            if heading.keyword == "title" {
                self.builder.title(&rest.after(":").unwrap_or(rest));
            }
            return Ok(heading.closer);
        }
        self.command(line.after("/").map_or(line, Text::trim))
    }

    /// Reads something that is drawn below the latest row, or after a `&` as part of it.
    fn row(&mut self, read: impl FnOnce(&mut Self)) {
        if !self.is_parallel {
            self.builder.start_row();
        }
        let first = self.builder.length();
        read(self);
        self.builder.join_row(first);
    }

    fn arrow(&mut self, arrow: Arrow, line: Text) {
        self.builder.mark(arrow.shaft, Highlight::Arrow);
        let mut ends = [arrow.left, arrow.right]
            .map(|end| end.map(|end| self.builder.participant(end)));
        for [id, name] in &arrow.aliases {
            self.builder.declare(*id, Some(name));
        }
        if arrow.heads == Heads::Left {
            ends.reverse();
        }
        if !arrow.is_hidden {
            let style = Style {
                returns: arrow.heads == Heads::Both,
                is_dashed: arrow.is_dotted,
            };
            self.message(&ends, style, arrow.label, line);
            for other in arrow.also {
                let ends = [ends[0].clone(), Some(self.builder.participant(other))];
                self.message(&ends, Style { returns: false, ..style }, arrow.label, line);
            }
        }
        self.calls.record(&ends);
        let change = match &*arrow.change {
            "" if !self.activates || arrow.is_lost => "",
            "" if arrow.is_dotted => "--",
            "" => "++",
            written => written,
        };
        let Some(participant) = ends.iter().flatten().next() else { return };
        for sign in change.chars().step_by(2).filter(|sign| "+-".contains(*sign)) {
            self.calls.change(&participant.text, sign == '+');
        }
    }

    fn message(&mut self, ends: &Ends, style: Style, label: Text, line: Text) {
        match ends {
            [Some(from), Some(to)] => {
                self.builder.message([from, to], style, label, line.span())
            }
            _ => self.builder.report(
                Diagnostic::warning(
                    line.span(),
                    "This message has a participant at one end only, so it is left out.",
                )
                .hint("Name whoever is at the other end, to make it count."),
            ),
        }
    }

    fn answer(&mut self, line: Text, text: Text) {
        let Some(Reply { ends, drawn }) = self.calls.answer() else {
            let message = "There is no message for this `return` to answer.";
            return self.builder.report(Diagnostic::error(line.span(), message));
        };
        if let Some(drawn) = drawn {
            let message = format!(
                "This `return` is read as going {}, but PlantUML draws it {}.",
                route(&ends, &self.builder),
                route(&drawn, &self.builder)
            );
            self.builder.report(Diagnostic::warning(line.span(), message).hint(
                "PlantUML counts the calls and returns of branches that were not taken. Write this one as an arrow.",
            ));
        }
        let coloured =
            text.after("#")
                .map(|colour| colour.keyword())
                .filter(|(colour, _, rest)| {
                    !colour.is_empty()
                        && text.len() > "#".len() + colour.len() + rest.len()
                });
        let style = Style { returns: false, is_dashed: true };
        self.message(&ends, style, coloured.map_or(text, |(.., rest)| rest), line);
    }

    fn open(&mut self, kind: BoxKind, word: Text, title: Text) {
        if !self.is_parallel {
            self.builder.start_row();
        }
        self.builder.open_in_row(kind, word, &guard(title));
        self.calls.open_box(kind);
        if kind == BoxKind::Loop {
            self.builder.note_count(title);
        }
        let tab = title.take_while(|next| next != '[').0.trim();
        let lookalike = kind_of(&tab.to_ascii_lowercase());
        if kind == BoxKind::Group
            && lookalike.is_some_and(|other| other != BoxKind::Group)
        {
            let message = format!(
                "This `group` is drawn like {}, but its title has no meaning.",
                code(&*tab)
            );
            let hint = format!("Start the line with {}, if that is meant.", code(&*tab));
            self.builder
                .report(Diagnostic::warning(tab.span(), message).hint(hint));
        }
    }

    fn command<'a>(&mut self, line: Text<'a>) -> Outcome<'a> {
        let (word, keyword, rest) = line.keyword();
        let mut closer = None;
        match &*keyword {
            "else" | "also" => {
                self.builder.divide(word, &guard(rest), &BoxKind::ALL);
                self.calls.divide_box();
            }
            "end" if rest.eq_ignore_ascii_case("box") => {}
            "end" => {
                self.builder.close(word);
                self.calls.close_box();
            }
            "note" | "hnote" | "rnote" => {
                if !is_beside_arrow(rest) {
                    self.row(|_| ());
                }
                match inline_text(rest) {
                    Some(text) => self.builder.note(text),
                    None => closer = Some(Closer::NOTE),
                }
            }
            "ref" => {
                let message =
                    "`ref` stands for another diagram, whose messages are left out.";
                let warning = Diagnostic::warning(line.span(), message);
                self.builder
                    .report(warning.hint("Copy them in here, to make them count."));
                self.row(|_| ());
                closer = inline_text(rest).is_none().then_some(Closer::REF);
            }
            "skinparam" => closer = rest.ends_with('{').then_some(Closer::Brace),
            "sprite" if rest.contains("<svg") => {
                closer = (!rest.ends_with("</svg>")).then_some(Closer::Svg)
            }
            "sprite" => closer = rest.ends_with('{').then_some(Closer::Sprite),
            "return" => self.row(|reader| reader.answer(line, rest)),
            "activate" | "deactivate" => match arrow::name(rest) {
                Some((name, ..)) => {
                    self.calls.change(&decode(&name), keyword == "activate")
                }
                None if keyword == "deactivate" => self.calls.deactivate_latest(),
                None => {}
            },
            "autoactivate" => self.activates = !rest.eq_ignore_ascii_case("off"),
            "left" | "top" if rest.ends_with("direction") => {
                let message = "With this line, PlantUML draws no sequence diagram.";
                let warning = Diagnostic::warning(line.span(), message);
                self.builder
                    .report(warning.hint("Take it out, if the arrows are messages."));
            }
            "page" if rest.starts_with(char::is_numeric) => {}
            "set" if rest.keyword().1.ends_with("separator") => {}
            known if PARTICIPANTS.contains(&known) && rest.ends_with('{') => {
                return Err(line);
            }
            known if PARTICIPANTS.contains(&known) => {
                self.declare(rest);
                closer = rest.ends_with('[').then_some(Closer::Bracket)
            }
            "create" => {
                let (_, kind, name) = rest.keyword();
                let has_kind = PARTICIPANTS.contains(&&*kind) && !name.is_empty();
                self.declare(if has_kind { name } else { rest })
            }
            known if DECORATIONS.contains(&known.trim_end_matches(char::is_numeric)) => {}
            other => match kind_of(other) {
                Some(kind) => self.open(kind, word, rest),
                None => return self.without_keyword(line),
            },
        }
        self.builder.mark(word, Highlight::Keyword);
        Ok(closer)
    }

    fn declare(&mut self, text: Text) {
        if let Some((id, name)) = arrow::declaration(text) {
            self.builder.declare(id, name.as_deref());
        }
    }

    fn without_keyword<'a>(&mut self, line: Text<'a>) -> Outcome<'a> {
        let (word, keyword, _) = line.keyword();
        let starts = |marks: &[&str]| marks.iter().any(|mark| line.after(mark).is_some());
        let change = arrow::name(line).map(|(name, _, rest)| (name, rest.trim()));
        let change = change.filter(|(_, rest)| {
            let colour = rest.after("++").or(rest.after("--")).map(Text::trim);
            colour.is_some_and(|colour| colour.is_empty() || colour.starts_with('#'))
        });
        if let Some(command) = line.after("!") {
            self.preprocessor(line, &command.keyword().1);
        } else if let Some((name, sign)) = change {
            self.calls.change(&decode(&name), sign.starts_with('+'));
        } else if starts(&["<style"]) {
            let goes_on = starts(&["<style>"]) && !line.ends_with("</style>");
            return Ok(goes_on.then_some(Closer::Style));
        } else if starts(&["==", "...", "…", "||", "@newpage"]) {
            self.row(|_| ());
        } else if OTHER_KINDS.contains(&&*keyword) {
            return Err(word);
        } else if starts(&["[*]", "(*)"]) || (starts(&[":"]) && line.ends_with(';')) {
            return Err(line);
        } else if !line.is_empty() && !is_time_span(line) {
            let message = format!(
                "{} is no message, and nothing else that a sequence diagram has.",
                code(&*line)
            );
            let meant = closest(&word, KEYWORDS.iter().copied());
            let hint = match meant.filter(|_| !line.contains('>')) {
                Some(meant) => format!("Did you mean `{meant}`?"),
                None => "A message is written `a -> b : hello`.".to_owned(),
            };
            self.builder
                .report(Diagnostic::error(line.span(), message).hint(hint));
        }
        Ok(None)
    }

    fn preprocessor(&mut self, line: Text, command: &str) {
        if CONTROLS.contains(&command) {
            let message = "Rendez does not run PlantUML's preprocessor, which decides here what the diagram is.";
            let error = Diagnostic::error(line.span(), message);
            self.builder
                .report(error.hint("`plantuml -preproc` writes the diagram out."));
        } else if !SETTINGS.contains(&command) {
            let message =
                "Rendez does not run PlantUML's preprocessor, so this line is left out.";
            self.builder.report(Diagnostic::warning(line.span(), message).hint(
                "If it adds or changes messages, `plantuml -preproc` writes the diagram out.",
            ));
        }
    }
}

/// The text of a box's `title` after any colours, as in `alt#Gold #LightBlue valid`.
fn guard(mut title: Text) -> Text {
    while let Some(colour) = title.after("#") {
        title = colour.take_while(|next| !next.is_whitespace()).1.trim();
    }
    title
}

fn kind_of(keyword: &str) -> Option<BoxKind> {
    match keyword {
        "alt" => Some(BoxKind::Alt),
        "opt" => Some(BoxKind::Opt),
        "loop" => Some(BoxKind::Loop),
        "par" | "par2" => Some(BoxKind::Par),
        "critical" => Some(BoxKind::Critical),
        "break" => Some(BoxKind::Break),
        "group" | "partition" => Some(BoxKind::Group),
        _ => None,
    }
}

/// Whether a note with this `position` names no participant, and so is drawn beside the
/// latest arrow.
fn is_beside_arrow(position: Text) -> bool {
    let (_, side, rest) = position.keyword();
    ["left", "right", "top", "bottom"].contains(&&*side) && arrow::name(rest).is_none()
}

/// Whether it measures the time between two anchors, as `{a} <-> {b}` does.
fn is_time_span(line: Text) -> bool {
    line.starts_with('{') && line.contains("<->")
}

fn route(ends: &Ends, builder: &Builder) -> String {
    let [from, to] = ends.each_ref().map(|end| {
        end.as_ref()
            .map_or("the picture's edge".to_owned(), |name| builder.quoted(name))
    });
    format!("from {from} to {to}")
}
