//! Runs as Mermaid and PlantUML. Neither can slant an arrow, so over queues a
//! message is drawn where it is sent. Notes say where it is received, and what it crosses
//! or overtakes.

use std::fmt::Write;

use crate::model::run::chart::{Arrow, Chart};

struct Dialect {
    frame: [&'static str; 2],
    participant: fn(usize, &str) -> String,
    /// The arrows for a rendezvous, a message that is received later, and one that is
    /// never received.
    arrows: [&'static str; 3],
    note: &'static str,
    /// The code for a character that would otherwise be markup.
    entity: fn(u32) -> String,
}

pub fn mermaid(chart: &Chart) -> String {
    let dialect = Dialect {
        frame: ["sequenceDiagram\n", ""],
        participant: |number, name| format!("participant P{number} as {name}"),
        arrows: ["->>", "-)", "--x"],
        note: "Note over",
        entity: |code| format!("#{code};"),
    };
    dialect.write(chart)
}

pub fn plantuml(chart: &Chart) -> String {
    let dialect = Dialect {
        frame: ["@startuml\n", "@enduml\n"],
        participant: |number, name| format!("participant \"{name}\" as P{number}"),
        arrows: [" -> ", " ->> ", " -->x "],
        note: "note over",
        entity: |code| format!("<U+{code:04X}>"),
    };
    dialect.write(chart)
}

impl Dialect {
    fn escape(&self, text: &str) -> String {
        let escape = |character: char| match character {
            _ if character.is_control() || character.is_whitespace() => " ".to_owned(),
            // PlantUML ends a quoted name at these too.
            '“' | '”' => (self.entity)(character as u32),
            _ if character.is_ascii_punctuation() && !"(),".contains(character) => {
                (self.entity)(character as u32)
            }
            _ => character.to_string(),
        };
        text.chars().map(escape).collect()
    }

    fn write(&self, chart: &Chart) -> String {
        let mut text = self.frame[0].to_owned();
        for (number, lifeline) in chart.lifelines.iter().enumerate() {
            _ = writeln!(
                text,
                "  {}",
                (self.participant)(number, &self.escape(&lifeline.to_string()))
            );
        }
        let mut rows = vec![String::new(); chart.rows];
        for arrow @ Arrow { from, to, sent, received, .. } in &chart.arrows {
            let (label, note) = (self.escape(&arrow.label), self.note);
            if arrow.is_note() {
                rows[*sent] = format!("  {note} P{from}: {label}\n");
                continue;
            }
            let style = received.map_or(2, |row| usize::from(row != *sent));
            rows[*sent] = format!("  P{from}{}P{to}: {label}\n", self.arrows[style]);
            if let Some(other) = arrow.crosses.as_deref().map(|other| self.escape(other))
            {
                rows[*sent] +=
                    &format!("  {note} P{from},P{to}: {label} crosses {other}\n");
            }
            let overtaking = arrow.overtakes.as_deref().map(|other| self.escape(other));
            let overtaking = overtaking.map(|other| format!(", which overtakes {other}"));
            if let Some(row) =
                received.filter(|row| *row > sent + 1 || overtaking.is_some())
            {
                let overtaking = overtaking.unwrap_or_default();
                rows[row] = format!("  {note} P{to}: receives {label}{overtaking}\n");
            }
        }
        text + &rows.concat() + self.frame[1]
    }
}
