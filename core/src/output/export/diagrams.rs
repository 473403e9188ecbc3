//! A whole protocol in Mermaid and PlantUML, so that it reads back with the same words.
//! Participants go by their own names, since a diagram is read by its IDs. Neither language
//! has variables, so a schematic diagram is only a picture, and a comment says so.

use std::fmt::Write;

use super::{ExportError, Exported};
use crate::base::normal_form::NormalForm::Nfc;
use crate::output::diagram::{Arrow, Diagram, Operator, Row};
use crate::syntax::sequence::{GO_TO, LABEL, mermaid, plantuml};

const SCHEMATIC: &str = "This is a picture of a protocol with variables. It cannot be imported with the same meaning.";

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Mermaid,
    Plantuml,
}

impl Dialect {
    /// Writes the diagram of the protocol called `name`.
    pub fn write(self, name: &str, diagram: &Diagram) -> Exported {
        check_names(diagram)?;
        let ids: Vec<String> =
            diagram.lifelines.iter().map(|lifeline| self.id(lifeline)).collect();
        let mut text = match self {
            Dialect::Mermaid => "sequenceDiagram\n".to_owned(),
            Dialect::Plantuml if is_identifier(name) => format!("@startuml {name}\n"),
            Dialect::Plantuml => "@startuml\n".to_owned(),
        };
        if diagram.is_schematic {
            _ = writeln!(text, "  {} {SCHEMATIC}", self.pick("%%", "'"));
        }
        ids.iter().for_each(|id| _ = writeln!(text, "  participant {id}"));
        let across = |text: &str| {
            let over = [ids.first(), ids.last()].map(|id| id.map_or("nobody", |id| id));
            format!("{} over {},{}: {text}", self.pick("Note", "note"), over[0], over[1])
        };
        let note = |start: &str, place: usize| {
            across(&format!("{start}{}", self.word(&diagram.places[place])))
        };
        let call = |call: &str| across(&format!("call {}", self.expression(call)));
        let mut boxes = diagram.enclosures().into_iter();
        // For each open box, the word between its sections, unless it is not written.
        let (mut open, mut depth) = (Vec::<Option<&str>>::new(), 1);
        let mut line = |depth: usize, line: &str| {
            _ = writeln!(text, "{}{}", "  ".repeat(depth), line.trim_end())
        };
        for row in &diagram.rows {
            match row {
                Row::Message(arrow) => {
                    line(depth, &self.message(arrow, &ids, diagram.is_schematic))
                }
                Row::State(place, arguments) | Row::Jump(place, arguments) => {
                    if !arguments.is_empty() {
                        line(
                            depth,
                            &call(&format!("{}{arguments}", diagram.places[*place])),
                        );
                    }
                    let is_jump = matches!(row, Row::Jump(..));
                    line(depth, &note(if is_jump { GO_TO } else { LABEL }, *place));
                }
                Row::Open(operator, title) => {
                    let has_sections =
                        boxes.next().is_some_and(|enclosure| enclosure.borders.len() > 2);
                    let opener = self.opener(
                        *operator,
                        &match diagram.is_schematic {
                            true => self.expression(title),
                            false => self.text(title),
                        },
                        has_sections,
                    );
                    let divider = if *operator == Operator::Par {
                        self.pick("and", "else")
                    } else {
                        "else"
                    };
                    open.push(opener.is_some().then_some(divider));
                    if let Some(opener) = opener {
                        line(depth, &opener);
                        depth += 1;
                    }
                    // Mermaid's frames have no title.
                    if matches!(operator, Operator::Rec(_) | Operator::Ref)
                        && diagram.is_schematic
                        && self == Dialect::Mermaid
                    {
                        line(depth, &call(title));
                    }
                    if let Operator::Rec(place) = operator {
                        line(depth, &note(LABEL, *place));
                    }
                }
                Row::Divider(condition) => {
                    open.last().into_iter().flatten().for_each(|divider| {
                        line(
                            depth - 1,
                            &format!("{divider} {}", self.expression(condition)),
                        )
                    })
                }
                Row::Close => {
                    if open.pop().flatten().is_some() {
                        depth -= 1;
                        line(depth, "end");
                    }
                }
            }
        }
        Ok(text + self.pick("", "@enduml\n"))
    }

    fn pick(self, mermaid: &'static str, plantuml: &'static str) -> &'static str {
        if self == Dialect::Mermaid { mermaid } else { plantuml }
    }

    /// The line that opens a box, if the box is written at all. A `loop` box may be
    /// skipped or repeated, which a `rec` may not, so a `rec` gets a box that only frames
    /// it.
    fn opener(
        self,
        operator: Operator,
        title: &str,
        has_sections: bool,
    ) -> Option<String> {
        match (operator, self) {
            (Operator::Edges, _) => has_sections.then(|| "alt".to_owned()),
            (Operator::Rec(_) | Operator::Ref, Dialect::Mermaid) => {
                Some("rect rgba(128, 128, 128, 0.1)".to_owned())
            }
            (Operator::Rec(_) | Operator::Ref, Dialect::Plantuml) => {
                Some(format!("group {title}"))
            }
            (Operator::If { .. }, _) if has_sections => Some(format!("alt {title}")),
            (Operator::If { .. }, _) => Some(format!("opt {title}")),
            (Operator::ForEach, _) => Some(format!("loop for each {title}")),
            (Operator::ForAll, _) => Some(format!("par for each {title}")),
            (Operator::ForOne, _) => Some(format!("alt for one {title}")),
            _ => Some(format!("{} {title}", operator.keyword())),
        }
    }

    fn message(self, arrow: &Arrow, ids: &[String], is_schematic: bool) -> String {
        let mut text = self.text(&arrow.label);
        if is_schematic {
            text = self.expression(&arrow.message());
        } else if !arrow.payload.is_empty() || text.is_empty() {
            let sorts: Vec<String> =
                arrow.payload.iter().map(|sort| self.word(sort)).collect();
            _ = write!(text, "({})", sorts.join(", "));
        }
        let (from, to) = (&ids[arrow.from], &ids[arrow.to]);
        format!("{from}{}{to}{} {text}", self.pick("->>", " -> "), self.pick(":", " :"))
    }

    fn id(self, name: &str) -> String {
        let is_plain =
            |at: usize, sign: char| is_letter(sign) || at > 0 && "[]".contains(sign);
        let start = name
            .split(|character: char| {
                !character.is_ascii_alphanumeric() && character != '_'
            })
            .next()
            .unwrap_or_default();
        match self {
            Dialect::Mermaid => {
                let is_reserved = mermaid::is_keyword(start)
                    || name.starts_with(|character: char| character.is_ascii_digit());
                self.escape(name, |at, character| {
                    is_plain(at, character) && !(at == 0 && is_reserved)
                })
            }
            // A bare name may not have the vowel signs that many scripts use.
            Dialect::Plantuml
                if is_identifier(name)
                    && name.is_ascii()
                    && !plantuml::is_reserved(name) =>
            {
                name.to_owned()
            }
            Dialect::Plantuml => {
                format!("\"{}\"", self.escape(name, is_plain))
            }
        }
    }

    /// Escapes a payload's type or the name of a place, in which there can be no space.
    fn word(self, text: &str) -> String {
        self.escape(text, |_, character| {
            is_letter(character) || ".@'".contains(character)
        })
    }

    fn text(self, text: &str) -> String {
        self.escape(text, |at, character| match character {
            ' ' => at > 0 && at + 1 < text.len(),
            '(' | ')' => !text.ends_with(')'),
            _ => {
                is_letter(character)
                    || ".,?!'@".contains(character)
                    || (character == '-' && at > 0)
            }
        })
    }

    /// Escapes text that may have ranges and operators, which are left legible where neither
    /// language takes them for markup.
    fn expression(self, text: &str) -> String {
        let words = text.split(' ').enumerate().map(|(number, word)| {
            let is_operator =
                [":", "=", "==", "!=", "+", "-", "*", "/", "%"].contains(&word);
            let is_range = word.split("..").all(|end| {
                !end.is_empty()
                    && end
                        .chars()
                        .all(|sign| sign.is_ascii_alphanumeric() || "(),".contains(sign))
            });
            match is_operator && number > 0 || is_range {
                true => word.to_owned(),
                false => {
                    self.escape(word, |_, sign| is_letter(sign) || "(),".contains(sign))
                }
            }
        });
        Vec::from_iter(words).join(" ")
    }

    /// `text` with an entity for each character that is not safe at its offset. A sign
    /// that comes twice in a row is escaped too, because it would be markup. So is all
    /// but ASCII in text that is not composed, because a reader would join a letter to
    /// its accent.
    fn escape(self, text: &str, is_safe: impl Fn(usize, char) -> bool) -> String {
        let (mut escaped, is_composed) = (String::new(), Nfc.of(text) == text);
        for (at, character) in text.char_indices() {
            let repeats = !character.is_alphanumeric() && text[..at].ends_with(character);
            _ = match self {
                _ if is_safe(at, character)
                    && !repeats
                    && (is_composed || character.is_ascii()) =>
                {
                    write!(escaped, "{character}")
                }
                Dialect::Mermaid => write!(escaped, "#{};", character as u32),
                Dialect::Plantuml => write!(escaped, "<U+{:04X}>", character as u32),
            };
        }
        escaped
    }
}

/// Refuses a name that is empty or has the character U+0000, because no entity stands for
/// either.
fn check_names(diagram: &Diagram) -> Exported<()> {
    let arrows = diagram.rows.iter().filter_map(|row| match row {
        Row::Message(arrow) => Some(arrow),
        _ => None,
    });
    let labels = arrows
        .clone()
        .map(|arrow| &arrow.label)
        .filter(|label| !label.is_empty());
    let mut names = arrows
        .flat_map(|arrow| &arrow.payload)
        .chain(labels)
        .chain(&diagram.lifelines)
        .chain(&diagram.places);
    match names.any(|name| name.is_empty() || name.contains('\0')) {
        true => Err(ExportError(
            "A diagram cannot hold a name that is empty, or that has the character U+0000.".to_owned(),
        )),
        false => Ok(()),
    }
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(is_letter)
        && !name.contains("__")
        && Nfc.of(name) == name
}
