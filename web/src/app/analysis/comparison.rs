//! The verdicts on all networks. They are asked for once the chosen network has its own,
//! and are kept while only the choice changes.

use std::rc::Rc;

use rendez::{Format, Network, Options};

use crate::app::document::OpenDocument;
use crate::jobs::{Answer, Effort, Job, Task};
use crate::networks::NETWORKS;
use crate::status::{Marks, NetworkMark};

pub struct Comparison {
    subject: Subject,
    chosen: Network,
    marks: Marks,
    /// The effort of the next job, or of the one in hand.
    effort: Effort,
}

/// All that the verdicts depend on.
#[derive(Default, PartialEq)]
struct Subject {
    source: Rc<str>,
    format: Option<Format>,
    has_fixed_rules: bool,
    item: Option<String>,
    options: Options,
}

impl Comparison {
    pub fn new() -> Comparison {
        Comparison {
            subject: Subject::default(),
            chosen: Network::default(),
            marks: [NetworkMark::Pending; NETWORKS.len()],
            effort: Effort::Quick,
        }
    }

    pub fn marks(&self) -> Marks {
        self.marks
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    pub fn start(&mut self, document: &OpenDocument) {
        let mut options = document.request().options;
        self.chosen = std::mem::take(&mut options.network);
        let subject = Subject {
            source: document.analysed(),
            format: document.format(),
            has_fixed_rules: !document.allows("subtyping"),
            item: document.request().item.clone(),
            options,
        };
        let is_new = subject != self.subject;
        self.marks = self.marks.map(|mark| match mark {
            NetworkMark::Found(answer) if is_new => NetworkMark::Outdated(answer),
            NetworkMark::Unchecked => NetworkMark::Pending,
            _ => mark,
        });
        (self.subject, self.effort) = (subject, Effort::Quick);
    }

    pub fn forget(&mut self) {
        self.marks.fill(NetworkMark::Pending);
    }

    /// Turns the verdicts of an earlier text into pending marks, and says whether there
    /// were any.
    pub fn drop_outdated(&mut self) -> bool {
        let new = self.marks.map(|mark| match mark {
            NetworkMark::Outdated(_) => NetworkMark::Pending,
            _ => mark,
        });
        std::mem::replace(&mut self.marks, new) != new
    }

    /// Takes in the verdict on the chosen network.
    pub fn note_own(&mut self, answer: Answer) {
        self.note(self.chosen, answer);
    }

    /// The job that asks for the verdicts that are still missing, if any are.
    pub fn job(&self) -> Option<Job> {
        let Subject { source, format, has_fixed_rules, item, options } = &self.subject;
        let is_open = |mark: &NetworkMark| {
            matches!(mark, NetworkMark::Pending | NetworkMark::Outdated(_))
        };
        self.marks.iter().any(is_open).then(|| Job {
            source: source.clone(),
            format: *format,
            has_fixed_rules: *has_fixed_rules,
            task: Task::Compare {
                item: item.clone(),
                options: *options,
                effort: self.effort,
            },
        })
    }

    /// Takes in the answer to [`Comparison::job`]. A verdict that was found already is
    /// kept.
    pub fn answered(&mut self, answers: Vec<(Network, Answer)>) {
        for (wording, mark) in NETWORKS.iter().zip(self.marks) {
            let found = answers.iter().find(|(network, _)| *network == wording.network);
            if let Some((network, answer)) =
                found.filter(|_| !matches!(mark, NetworkMark::Found(_)))
            {
                self.note(*network, *answer);
            }
        }
        self.drop_outdated();
        if std::mem::replace(&mut self.effort, Effort::Full) == Effort::Full {
            self.give_up();
        }
    }

    pub fn give_up(&mut self) {
        self.marks = self.marks.map(|mark| match mark {
            NetworkMark::Found(_) => mark,
            _ => NetworkMark::Unchecked,
        });
    }

    fn note(&mut self, network: Network, answer: Answer) {
        if let Some(at) = NETWORKS.iter().position(|wording| wording.network == network) {
            self.marks[at] = NetworkMark::Found(answer);
        }
    }
}
