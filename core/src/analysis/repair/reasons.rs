//! What the messages of a plan are for, as findings.

use super::cast::Who;
use super::plans::{Addition, Planner, Purpose};
use super::sites::{ForkKind, Sites};

/// A participant as the text has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Participant {
    pub name: String,
    /// Whether it stands for each member of its family.
    pub is_family: bool,
}

/// That `from` tells `to` something.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reason {
    pub from: Participant,
    pub to: Participant,
    pub news: News,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum News {
    /// Which branch the teller wants taken.
    BranchToTake,
    /// Which branch the teller has taken.
    OwnBranch,
    /// Which branch this other participant has taken.
    BranchOf(String),
    /// Whether a loop goes round again.
    Again,
    /// Whether this condition holds.
    Condition(String),
    /// The value of this variable.
    Value(String),
    /// That the teller has heard what it was told.
    Heard,
    /// That the message with this label has been sent.
    Sent(String),
    /// That it has arrived.
    Arrived(String),
    /// That this variable has been picked.
    Picked(String),
    /// That the message with this label may be sent.
    Turn(String),
    /// That this variable may be picked.
    TurnToPick(String),
    /// That a round of a loop may start.
    Round,
    Go,
}

impl Planner<'_> {
    /// The reasons for a plan's messages, each once, in the order of the text.
    pub fn reasons(&self, plan: &[Addition]) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for reason in self.in_order(plan).iter().map(|addition| self.reason(addition)) {
            reasons.extend((!reasons.contains(&reason)).then_some(reason));
        }
        reasons
    }

    fn reason(&self, addition: &Addition) -> Reason {
        let participant = |who: Who| {
            let member = &self.sites.cast.members[who];
            Participant {
                name: member.name.clone(),
                is_family: member.is_family(),
            }
        };
        Reason {
            from: participant(addition.from),
            to: participant(addition.to),
            news: self.news(addition),
        }
    }

    fn news(&self, &Addition { site, from, purpose, .. }: &Addition) -> News {
        let Sites { exchanges, forks, cast, .. } = self.sites;
        match purpose {
            Purpose::Tell { fork, branch } => {
                match (&forks[fork].kind, self.chooser(fork)) {
                    (ForkKind::Loop, _) => News::Again,
                    (ForkKind::If(condition), _) => News::Condition(condition.clone()),
                    _ if forks[fork].branches[branch].start == Some(site) => {
                        News::BranchToTake
                    }
                    (_, Some(chooser)) if chooser == from => News::OwnBranch,
                    (_, Some(chooser)) => {
                        News::BranchOf(cast.members[chooser].name.clone())
                    }
                    _ => News::BranchToTake,
                }
            }
            Purpose::Heard { .. } | Purpose::Got(_) => News::Heard,
            Purpose::After(number) => {
                let label = exchanges[number].label.clone();
                match exchanges[number].ends[1] == from {
                    _ if exchanges[number].is_pick => News::Picked(label),
                    true => News::Arrived(label),
                    false => News::Sent(label),
                }
            }
            Purpose::Before(number) if exchanges[number].is_pick => {
                News::TurnToPick(exchanges[number].label.clone())
            }
            Purpose::Before(number) => News::Turn(exchanges[number].label.clone()),
            Purpose::Pass(variable) => News::Value(cast.variables[variable].name.clone()),
            Purpose::Round => News::Round,
            Purpose::Go => News::Go,
        }
    }
}
