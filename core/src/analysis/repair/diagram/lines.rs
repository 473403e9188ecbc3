//! Where a line can go in a diagram's text, and how an arrow is written there.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::repair::sites::Site;
use crate::base::diagnostic::{Edit, Span};
use crate::model::document::Document;
use crate::model::run::Step;
use crate::syntax::Format;
use crate::syntax::sequence::plantuml;
use crate::syntax::tree::{Decision, Drawing, ItemId};

/// What ends a diagram that is fenced in Markdown.
const FENCES: [&str; 3] = ["```", "~~~", ":::"];

/// What a section is indented by, if no section of its box shows how.
const INDENTATION: &str = "  ";

/// A place for a new line.
pub struct Slot {
    /// The index of the line above it.
    below: usize,
    /// Its indentation, with the `>` of any block quotes.
    margin: String,
}

pub struct Layout<'a> {
    source: &'a str,
    drawing: &'a Drawing,
    is_fenced: bool,
    /// The lines of the whole document.
    lines: Vec<&'a str>,
    /// The indices of the diagram's own lines.
    own: std::ops::Range<usize>,
    /// Where each arrow and each border of a decision starts, in order.
    statements: Vec<usize>,
    /// How the text writes each participant's ID.
    spellings: FxHashMap<&'a str, String>,
    /// The index of the line that creates a participant. No arrow may name it above that.
    created: FxHashMap<&'a str, usize>,
    /// What the diagram's first arrow has round its shaft, and before its colon.
    gaps: [&'static str; 2],
    /// The characters of the source. The file's encoding may have no others beyond ASCII.
    characters: FxHashSet<char>,
    /// The slot of each site.
    pub slots: Vec<Option<Slot>>,
}

impl<'a> Layout<'a> {
    pub fn new(document: &'a Document, item: ItemId, drawing: &'a Drawing) -> Self {
        let (source, written) = (document.source(), &document.model.tree.items[item]);
        let actions = written.kind.bodies().into_iter().flat_map(|body| body.actions());
        let actions = Vec::from_iter(actions);
        let borders = drawing.decisions.iter().flat_map(|decision| &decision.borders);
        let mut statements = Vec::from_iter(
            actions.iter().map(|action| action.span.start).chain(borders.copied()),
        );
        statements.sort_unstable();
        let is_mermaid = drawing.language == Format::Mermaid;
        let mut spellings = FxHashMap::default();
        for name in actions.iter().flat_map(|action| action.from.iter().chain(&action.to))
        {
            let text = &source[name.span.start..name.span.end];
            let is_quoted =
                !is_mermaid && source[..name.span.start].ends_with(['"', '“', '”']);
            let spelling =
                if is_quoted { format!("\"{text}\"") } else { text.to_owned() };
            spellings.entry(&*name.text).or_insert(spelling);
        }
        let gaps = actions.first().map_or([""; 2], |action| {
            let text = &source[action.span.start..action.span.end];
            let head = text.split(':').next().unwrap_or_default();
            [head.contains(" -") || head.contains(" <"), head.ends_with(' ')]
                .map(|has_gap| if has_gap { " " } else { "" })
        });
        let mut layout = Layout {
            source,
            drawing,
            is_fenced: document.format() == Format::Markdown,
            lines: source.split('\n').collect(),
            own: 0..0,
            statements,
            spellings,
            created: FxHashMap::default(),
            gaps,
            characters: source.chars().collect(),
            slots: Vec::new(),
        };
        layout.own = layout.line_of(written.name.span.start)..layout.end();
        layout.created = layout.creations();
        layout
    }

    /// The index of the line after the diagram's last.
    fn end(&self) -> usize {
        let last = self.statements.last().map_or(0, |at| self.line_of(*at));
        let closes = |line: &usize| {
            let text = self.statement(*line);
            text.starts_with("@end")
                || self.is_fenced && FENCES.iter().any(|fence| text.starts_with(fence))
        };
        (last..self.lines.len()).find(closes).unwrap_or(self.lines.len())
    }

    fn creations(&self) -> FxHashMap<&'a str, usize> {
        let mut created = FxHashMap::default();
        for line in self.own.clone().filter(|line| self.words(*line)[0] == "create") {
            let words = Vec::from_iter(self.statement(line).split_whitespace().skip(1));
            let mut ids = self.drawing.participants.iter().map(|one| &*one.id);
            created.extend(ids.find(|id| words.contains(id)).map(|id| (id, line)));
        }
        created
    }

    /// The slot at the start of a section of a box, or for the one after the last, below
    /// the box.
    pub fn in_section(&self, decision: &Decision, section: usize) -> Option<Slot> {
        let lines = Vec::from_iter(decision.borders.iter().map(|at| self.line_of(*at)));
        let below = self.last_line(decision.borders[section])?;
        let own = self.margin(lines[section]);
        if section + 1 == lines.len() {
            return Some(Slot { below, margin: own.to_owned() });
        }
        let is_content =
            |line: &usize| !lines.contains(line) && !self.statement(*line).is_empty();
        let mut inside =
            (below + 1..lines[section + 1]).chain(lines[0]..lines[lines.len() - 1]);
        let margin = match inside.find(is_content) {
            Some(line) => self.margin(line).to_owned(),
            None => format!("{own}{INDENTATION}"),
        };
        Some(Slot { below, margin })
    }

    /// The slot above an arrow, and above a `create` or `destroy` that belongs to it.
    pub fn above(&self, arrow: Span) -> Option<Slot> {
        let line = self.line_of(arrow.start);
        let before = self.drawing.lines.before(arrow.start, self.source);
        let belongs = |line: usize| match &*self.words(line)[0] {
            "create" => true,
            "destroy" => self.drawing.language == Format::Mermaid,
            _ => false,
        };
        let below = (self.own.start..line).rfind(|line| !belongs(*line))?;
        let margin = self.margin(line).to_owned();
        (before == margin).then_some(Slot { below, margin })
    }

    /// The slot below an arrow, and below the activations and notes that belong to it.
    pub fn below(&self, arrow: Span) -> Option<Slot> {
        let margin = self.margin(self.line_of(arrow.start)).to_owned();
        let (mut below, is_plantuml) =
            (self.last_line(arrow.start)?, self.drawing.language == Format::Plantuml);
        while below + 1 < self.own.end {
            let (next, words) = (self.statement(below + 1), self.words(below + 1));
            let is_beside = ["note", "hnote", "rnote"].contains(&&*words[0])
                && ["left", "right"].contains(&&*words[1])
                && ["", ":"].contains(&&*words[2]);
            match &*words[0] {
                "activate" | "deactivate" => below += 1,
                "destroy" if is_plantuml => below += 1,
                _ if is_plantuml && next.starts_with('&') => return None,
                _ if is_plantuml && is_beside && words[2].is_empty() => {
                    let ends_note = |line: &usize| {
                        let text = self.statement(*line).to_lowercase();
                        text.starts_with("end") && text.ends_with("note")
                    };
                    below = (below + 1..self.own.end).find(ends_note)?;
                }
                _ if is_plantuml && is_beside => below += 1,
                _ => break,
            }
        }
        Some(Slot { below, margin })
    }

    /// The last line of the statement `at` this offset, unless another follows on that line.
    fn last_line(&self, at: usize) -> Option<usize> {
        let mut line = self.line_of(at);
        while self.drawing.language == Format::Plantuml
            && line + 1 < self.lines.len()
            && self.lines[line].ends_with('\\')
            && !self.lines[line].ends_with("\\\\")
        {
            line += 1;
        }
        let next = self
            .statements
            .get(self.statements.partition_point(|other| *other <= at));
        next.is_none_or(|next| self.line_of(*next) > line).then_some(line)
    }

    /// The diagram as a document of its own, so that a trial need not read the rest.
    pub fn alone(&self) -> Option<Document> {
        let document = Document::parse(&self.with(&[]), Some(self.drawing.language));
        (!document.has_errors() && document.items().len() == 1).then_some(document)
    }

    /// The text of the diagram alone, with these `arrows` added.
    pub fn with(&self, arrows: &[(Site, Step)]) -> String {
        let (mut text, mut added) =
            (String::new(), self.added(arrows).into_iter().peekable());
        for line in self.own.clone() {
            text.extend([self.statement(line), "\n"]);
            while let Some((_, arrow)) = added.next_if(|(slot, _)| slot.below <= line) {
                text.extend([&*arrow, "\n"]);
            }
        }
        text
    }

    /// The edits that add these `arrows` to the whole document.
    pub fn edits(&self, arrows: &[(Site, Step)]) -> Vec<Edit> {
        let edit = |(Slot { below, margin }, arrow): (&Slot, String)| {
            let line = self.lines[*below];
            let end = line.as_ptr().addr() - self.source.as_ptr().addr() + line.len();
            Edit::insert(end, format!("\n{margin}{arrow}"))
        };
        self.added(arrows).into_iter().map(edit).collect()
    }

    /// Those of the `arrows` that can be written, in the order of the text.
    fn added(&self, arrows: &[(Site, Step)]) -> Vec<(&Slot, String)> {
        let mut arrows = Vec::from_iter(arrows);
        arrows.sort_by_cached_key(|(site, _)| {
            (self.slots[*site].as_ref().map(|slot| slot.below), *site)
        });
        let write = |(site, Step { from, to, label, .. }): &(Site, Step)| {
            let slot = self.slots[*site].as_ref()?;
            let exists =
                |id: &str| self.created.get(id).is_none_or(|line| *line <= slot.below);
            let shaft =
                if self.drawing.language == Format::Mermaid { "->>" } else { "->" };
            let [round, before] = self.gaps;
            (exists(from) && exists(to)).then(|| {
                let (from, to) = (self.spelling(from), self.spelling(to));
                (
                    slot,
                    format!(
                        "{from}{round}{shaft}{round}{to}{before}: {}",
                        self.escaped(label)
                    ),
                )
            })
        };
        arrows.into_iter().filter_map(write).collect()
    }

    /// A participant that only decides has no arrow to take its spelling from.
    fn spelling(&self, id: &str) -> String {
        let is_bare = self.drawing.language == Format::Mermaid
            || id.chars().all(char::is_alphanumeric) && !plantuml::is_reserved(id);
        match self.spellings.get(id) {
            Some(spelling) => spelling.clone(),
            None if is_bare => self.escaped(id),
            None => format!("\"{}\"", self.escaped(id)),
        }
    }

    fn escaped(&self, text: &str) -> String {
        let is_mermaid = self.drawing.language == Format::Mermaid;
        let escape = |(at, character): (usize, char)| {
            let is_special = match character {
                '#' | ';' => is_mermaid,
                '\\' => !is_mermaid,
                '\'' => !is_mermaid && text[..at].ends_with('/'),
                _ if character.is_ascii() => character.is_control(),
                _ => !self.characters.contains(&character),
            };
            match is_special {
                false => character.to_string(),
                true if is_mermaid => format!("#{};", u32::from(character)),
                true => format!("<U+{:04X}>", u32::from(character)),
            }
        };
        text.char_indices().map(escape).collect()
    }

    fn line_of(&self, at: usize) -> usize {
        self.drawing.lines.line(at) - 1
    }

    fn margin(&self, line: usize) -> &'a str {
        let text = self.lines[line];
        &text[..text.len() - self.statement(line).len()]
    }

    /// A line without its margin.
    fn statement(&self, line: usize) -> &'a str {
        self.lines[line].trim_start_matches(|character: char| {
            character.is_whitespace() || self.is_fenced && character == '>'
        })
    }

    /// The first three words of a line, in lower case. A colon is a word, and a colour is none.
    fn words(&self, line: usize) -> [String; 3] {
        let text = self.statement(line).to_lowercase().replace(':', " : ");
        let mut words = text.split_whitespace().filter(|word| !word.starts_with('#'));
        [(); 3].map(|()| words.next().unwrap_or_default().to_owned())
    }
}
