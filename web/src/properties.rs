//! What a report says beside its verdict: whether a system is safe, live and terminating,
//! and who can be stranded.

use rendez::{ItemReport, Step, Stranded};

use crate::glossary;

/// The participant, thread or message that "Show me" shows to be left waiting for ever.
pub fn first_stranded(report: &ItemReport) -> Option<&Stranded> {
    report.stranded.as_ref()?.found.first()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Safe,
    Live,
    Terminating,
}

impl Property {
    pub const ALL: [Property; 3] =
        [Property::Safe, Property::Live, Property::Terminating];

    /// The property's name, as reports and lessons write it.
    pub fn name(self) -> &'static str {
        match self {
            Property::Safe => "safe",
            Property::Live => "live",
            Property::Terminating => "terminating",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Property::Safe => glossary::SAFE.meaning,
            Property::Live => glossary::LIVE.meaning,
            Property::Terminating => glossary::TERMINATING.meaning,
        }
    }

    pub fn holds(self, report: &ItemReport) -> Option<bool> {
        let found = report.properties?;
        match self {
            Property::Safe => found.safe,
            Property::Live => found.live,
            Property::Terminating => found.terminating,
        }
    }

    /// A run that refutes the property, and a sentence that explains the run. For
    /// termination, the run goes once round any cycle.
    pub fn refutation(self, report: &ItemReport) -> Option<(Vec<Step>, &str)> {
        let evidence = report.evidence.get(self.name())?;
        let words = if self == Property::Terminating { 2 } else { 1 };
        Some((
            evidence.words.iter().take(words).flatten().cloned().collect(),
            &evidence.text,
        ))
    }
}
