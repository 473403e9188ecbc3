//! Sets of messages that may repair a protocol, before they are checked and pruned.

use super::cast::{VariableId, Who};
use super::sites::{Binding, Fork, ForkKind, Site, Sites, Spot};
use crate::model::protocol::{Protocol, Role};

/// One message to put in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Addition {
    pub site: Site,
    pub from: Who,
    pub to: Who,
    pub purpose: Purpose,
}

/// Why a message is added. The numbers are indices into the forks, a fork's branches, and
/// the exchanges.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Purpose {
    /// Says which branch was taken.
    Tell { fork: usize, branch: usize },
    /// Acknowledges the message that said which branch was taken.
    Heard { fork: usize, branch: usize },
    /// Says that this exchange has happened.
    After(usize),
    /// Lets the sender of this exchange go ahead.
    Before(usize),
    /// Passes on a value.
    Pass(VariableId),
    /// Acknowledges the message that passed it on.
    Got(VariableId),
    /// Starts a round of a loop.
    Round,
    /// Lets its receiver go on.
    Go,
}

pub type Plan = Vec<Addition>;

/// Who tells the others of each branch and each value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Teller {
    Receiver,
    Sender,
    /// This participant, where it takes part.
    Leader(Who),
}

pub struct Planner<'a> {
    pub sites: &'a Sites,
    pub protocol: &'a Protocol,
    /// By role, the independent part that it acts in.
    parts: Vec<usize>,
    /// The members of the cast that plans speak of.
    pub everyone: Vec<Who>,
    /// Those of them that the counterexample involves, the last to move first.
    pub culprits: Vec<Who>,
}

impl Addition {
    /// The group that this message is pruned with. Messages that serve one purpose, such
    /// as telling one participant the branch at one fork, are best dropped together.
    pub fn group(self) -> (usize, Option<[Who; 2]>, Option<Purpose>) {
        match self.purpose {
            Purpose::Tell { fork, .. } => (fork, Some([self.from, self.to]), None),
            Purpose::Heard { fork, .. } => (fork, Some([self.to, self.from]), None),
            Purpose::Got(value) => {
                (self.from.0 as usize, None, Some(Purpose::Pass(value)))
            }
            other => (self.to.0 as usize, None, Some(other)),
        }
    }

    fn new(site: Site, [from, to]: [Who; 2], purpose: Purpose) -> Addition {
        Addition { site, from, to, purpose }
    }

    /// The message back, at the same site.
    fn answer(self, purpose: Purpose) -> Addition {
        Addition::new(self.site, [self.to, self.from], purpose)
    }
}

impl<'a> Planner<'a> {
    /// If it `is_generic`, its plans name participants only as the text does, so that they
    /// make sense for any size of a family. Otherwise they name a family's members one by one.
    pub fn new(
        sites: &'a Sites,
        protocol: &'a Protocol,
        culprits: &[Role],
        is_generic: bool,
    ) -> Self {
        let members = &sites.cast.members;
        let everyone = (0..).map(Who).zip(members).filter(|(_, member)| {
            !member.roles.is_empty()
                && if is_generic { member.is_written } else { !member.is_family() }
        });
        let everyone: Vec<Who> = everyone.map(|(who, _)| who).collect();
        let mut ranks = vec![None; protocol.alphabet.role_count()];
        culprits
            .iter()
            .enumerate()
            .for_each(|(rank, role)| ranks[role.index()] = Some(rank));
        let rank = |who: &Who| {
            members[*who]
                .roles
                .iter()
                .filter_map(|role| ranks[role.index()])
                .min()
        };
        let mut culprits =
            Vec::from_iter(everyone.iter().copied().filter(|who| rank(who).is_some()));
        culprits.sort_by_cached_key(rank);
        Planner {
            sites,
            protocol,
            parts: protocol.part_of_role(),
            everyone,
            culprits,
        }
    }

    /// Someone tells everyone each branch that is chosen, and each value. Under rendezvous
    /// and FIFO that repairs any term without `||`.
    pub fn telling(&self, teller: Teller, is_answered: bool) -> Plan {
        let forks = self
            .chosen()
            .filter_map(|fork| Some((fork, self.teller(fork, teller)?)));
        let told = forks.flat_map(|(fork, from)| {
            self.everyone.iter().flat_map(move |to| {
                self.tell(fork, [from, *to], self.is_after(fork, from), is_answered)
            })
        });
        let passed = self.bindings().flat_map(|binding| {
            let from = binding.knowers[usize::from(teller == Teller::Receiver)];
            self.pass_to_all(binding, from, is_answered)
        });
        self.writable(told.chain(passed))
    }

    /// After each message, its receiver tells every participant that may send next to go
    /// ahead.
    pub fn ordering(&self) -> Plan {
        let (alphabet, members) = (&self.protocol.alphabet, &self.sites.cast.members);
        let mut plan = Plan::new();
        for (number, exchange) in self.sites.exchanges.iter().enumerate() {
            let from = exchange.ends[1];
            let Some(dfa) = self.part(from).map(|part| &self.protocol.parts[part]) else {
                continue;
            };
            let own = dfa.all_edges().filter(|(_, edge)| {
                members[from].roles.contains(&alphabet.ends(edge.letter)[1])
                    && alphabet.message(edge.letter).label == exchange.label
            });
            let mut is_sender = vec![false; alphabet.role_count()];
            for next in own.flat_map(|(_, edge)| dfa.edges(edge.to)) {
                is_sender[alphabet.ends(next.letter)[0].index()] = true;
            }
            let senders = self.everyone.iter().filter(|who| {
                members[**who].roles.iter().any(|role| is_sender[role.index()])
            });
            plan.extend(senders.map(|to| {
                Addition::new(exchange.after, [from, *to], Purpose::After(number))
            }));
        }
        self.writable(plan)
    }

    /// One participant of each part lets each sender go, hears from each receiver, and
    /// tells each branch and each value. Only one message is then ever in flight, so no
    /// network can reorder any.
    pub fn token(&self) -> Plan {
        let exchanges = || self.sites.exchanges.iter().enumerate();
        let mut plan: Plan = exchanges()
            .map(|(number, exchange)| {
                let ends = [exchange.ends[1], self.leader(exchange.ends[1])];
                Addition::new(exchange.after, ends, Purpose::After(number))
            })
            .collect();
        for binding in self.bindings() {
            let (knower, purpose) = (binding.knowers[1], Purpose::Pass(binding.variable));
            let (leader, reports) = (self.leader(knower), plan.iter_mut());
            // A knower that has reported already is not in turn, so its report has the value.
            let mut reports = reports.filter(|report| report.site == binding.site);
            match reports.find(|report| matches!(report.purpose, Purpose::After(_))) {
                Some(report) => report.purpose = purpose,
                None => {
                    let heard = Addition::new(binding.site, [knower, leader], purpose);
                    plan.extend([heard.answer(Purpose::Go), heard]);
                }
            }
            plan.extend(self.pass_to_all(binding, leader, true));
        }
        let mut starts: Vec<(Option<Site>, usize)> = exchanges()
            .map(|(number, exchange)| (exchange.before, number))
            .collect();
        for fork in self.chosen() {
            let Fork { opening, before, .. } = self.sites.forks[fork];
            let from = self.leader(
                opening.map_or(Who(0), |first| self.sites.exchanges[first].ends[0]),
            );
            plan.extend(
                self.everyone
                    .iter()
                    .flat_map(|to| self.tell(fork, [from, *to], before.is_some(), true)),
            );
            starts.extend(opening.map(|first| (before, first)));
        }
        for (site, number) in starts {
            let to = self.sites.exchanges[number].ends[0];
            plan.extend(site.map(|site| {
                Addition::new(site, [self.leader(to), to], Purpose::Before(number))
            }));
        }
        self.writable(plan)
    }

    /// One message that passes a value to a culprit, as soon as the value is there.
    pub fn passing(&self) -> impl Iterator<Item = Plan> {
        let passes = self.bindings().flat_map(|Binding { variable, site, knowers }| {
            let pairs =
                self.culprits.iter().flat_map(|to| knowers.map(|from| [from, *to]));
            pairs.map(|ends| {
                // To `w[i]`, the message itself says what `i` is.
                let is_implied = self.sites.cast.members[ends[1]].depends_on(*variable);
                Addition::new(
                    *site,
                    ends,
                    if is_implied { Purpose::Go } else { Purpose::Pass(*variable) },
                )
            })
        });
        passes.filter(|pass| self.can_write(pass)).map(|pass| vec![pass])
    }

    /// The small plans that are most likely to work: one message to one of the culprits after
    /// an exchange, or one such message in each branch of a fork.
    pub fn small(&self) -> impl Iterator<Item = Plan> {
        let to_culprits = |from: Who| self.culprits.iter().map(move |to| [from, *to]);
        let singles = self.sites.exchanges.iter().enumerate().flat_map(
            move |(number, exchange)| {
                let pairs = exchange.ends.into_iter().rev().flat_map(to_culprits);
                pairs.map(move |ends| {
                    vec![Addition::new(exchange.after, ends, Purpose::After(number))]
                })
            },
        );
        let tellings =
            self.sites.forks.iter().enumerate().flat_map(move |(fork, written)| {
                let tellers = match written.kind {
                    // The text does not say who can work a condition out.
                    ForkKind::If(_) => self.everyone.clone(),
                    _ => Vec::from_iter(
                        [Teller::Receiver, Teller::Sender]
                            .into_iter()
                            .filter_map(|teller| self.teller(fork, teller)),
                    ),
                };
                let pairs = tellers.into_iter().flat_map(to_culprits);
                pairs.map(move |ends| {
                    self.tell(fork, ends, self.is_after(fork, ends[0]), false)
                })
            });
        tellings
            .chain(singles)
            .filter(|plan| plan.iter().all(|addition| self.can_write(addition)))
    }

    /// Every message between these two, at any site, with any one value or none.
    pub fn anywhere(&self, ends: [Who; 2]) -> impl Iterator<Item = Addition> {
        let places = self.sites.places.iter().enumerate();
        let messages = places.filter(|(_, place)| place.spot != Spot::Before).flat_map(
            move |(site, place)| {
                let passes = self.sites.cast.values(&place.scope).map(Purpose::Pass);
                let purposes =
                    [self.purpose_at(place.spot, ends[0])].into_iter().chain(passes);
                purposes.map(move |purpose| Addition::new(site, ends, purpose))
            },
        );
        messages.filter(|addition| self.can_write(addition))
    }

    /// The pairs that have a culprit. A message between two others leaves the culprits as
    /// they are.
    pub fn pairs(&self) -> impl Iterator<Item = [Who; 2]> {
        let others = self.everyone.iter().filter(|who| !self.culprits.contains(who));
        let all = self.culprits.iter().chain(others.clone());
        let told = self
            .culprits
            .iter()
            .flat_map(move |to| all.clone().map(|from| [*from, *to]));
        let telling = others.flat_map(|to| self.culprits.iter().map(|from| [*from, *to]));
        told.chain(telling).filter(|[from, to]| from != to)
    }

    /// A plan's messages in the order of the text.
    pub fn in_order(&self, plan: &[Addition]) -> Plan {
        let mut plan = plan.to_vec();
        plan.sort_by_cached_key(|addition| {
            (self.sites.places[addition.site].offset, addition.site)
        });
        plan
    }

    /// What repairs are ranked by: how many messages they write, and then how many of those
    /// are to or from a whole family.
    pub fn size(&self, plan: &[Addition]) -> (usize, usize) {
        let ends = plan.iter().flat_map(|addition| [addition.from, addition.to]);
        (plan.len(), ends.filter(|who| self.sites.cast.members[*who].is_family()).count())
    }

    /// What a message with no value says, if `from` sends it at this `spot`.
    fn purpose_at(&self, spot: Spot, from: Who) -> Purpose {
        match spot {
            Spot::After(exchange)
                if self.sites.exchanges[exchange].ends.contains(&from) =>
            {
                Purpose::After(exchange)
            }
            Spot::Branch(fork, branch) => Purpose::Tell { fork, branch },
            Spot::Round => Purpose::Round,
            Spot::After(_) | Spot::Before | Spot::Other => Purpose::Go,
        }
    }

    /// If each branch of a choice starts with a message of one sender's, that sender.
    pub fn chooser(&self, fork: usize) -> Option<Who> {
        self.shared_end(fork, 0)
    }

    fn shared_end(&self, fork: usize, end: usize) -> Option<Who> {
        let Fork { branches, kind, .. } = &self.sites.forks[fork];
        let mut ends = branches
            .iter()
            .map(|branch| Some(self.sites.exchanges[branch.first?].ends[end]));
        let is_chosen = !matches!(kind, ForkKind::If(_));
        ends.next()?
            .filter(|first| is_chosen && ends.all(|other| other == Some(*first)))
    }

    /// Whether `teller` learns the branch from its first message. If not, it must be the
    /// one to choose.
    fn is_after(&self, fork: usize, teller: Who) -> bool {
        self.chooser(fork).is_some_and(|chooser| {
            chooser == teller || self.shared_end(fork, 1) == Some(teller)
        })
    }

    fn teller(&self, fork: usize, teller: Teller) -> Option<Who> {
        let Fork { opening, branches, .. } = &self.sites.forks[fork];
        let opening = opening.map(|first| self.sites.exchanges[first].ends);
        let [sender, receiver] = opening.unwrap_or([Who(0); 2]);
        let wanted = match (teller, self.chooser(fork)) {
            (Teller::Receiver, Some(chooser)) => {
                return self.shared_end(fork, 1).or(Some(chooser));
            }
            (_, Some(chooser)) => return Some(chooser),
            (Teller::Receiver, None) => receiver,
            (Teller::Leader(who), None) if self.part(who) == self.part(sender) => who,
            (_, None) => sender,
        };
        // The first message may lie inside a `for`, whose variable means nothing here.
        let can_name = |who: &Who| {
            let cast = &self.sites.cast;
            !cast.members[*who].is_family()
                && branches[0]
                    .start
                    .is_none_or(|site| cast.can_name(*who, self.sites.scope(site)))
        };
        [wanted, sender, receiver, self.leader(sender)]
            .into_iter()
            .find(can_name)
    }

    /// The forks whose branch someone chooses. Whoever knows the values can follow an `if`.
    fn chosen(&self) -> impl Iterator<Item = usize> {
        (0..self.sites.forks.len())
            .filter(|fork| !matches!(self.sites.forks[*fork].kind, ForkKind::If(_)))
    }

    /// The values that anything depends on.
    fn bindings(&self) -> impl Iterator<Item = &'a Binding> {
        let Sites { bindings, cast, .. } = self.sites;
        bindings
            .iter()
            .filter(|binding| cast.variables[binding.variable].is_read)
    }

    fn part(&self, who: Who) -> Option<usize> {
        self.sites.cast.members[who]
            .roles
            .first()
            .map(|role| self.parts[role.index()])
    }

    /// The first fixed participant in the part of `who`, by preference one that the text names.
    fn leader(&self, who: Who) -> Who {
        let roles = self.protocol.alphabet.roles().map(|role| Who(role.0));
        let fits = |other: &Who| {
            self.part(*other) == self.part(who)
                && self.sites.cast.members[*other].is_fixed()
        };
        self.everyone.iter().copied().chain(roles).find(fits).unwrap_or(who)
    }

    fn can_write(&self, Addition { site, from, to, .. }: &Addition) -> bool {
        self.part(*from) == self.part(*to)
            && self.sites.cast.can_write([*from, *to], self.sites.scope(*site))
    }

    fn writable(&self, additions: impl IntoIterator<Item = Addition>) -> Plan {
        additions
            .into_iter()
            .filter(|addition| self.can_write(addition))
            .collect()
    }

    /// Has `from` pass a value on to everyone who does not know it yet.
    fn pass_to_all(&self, binding: &Binding, from: Who, is_answered: bool) -> Plan {
        let Binding { variable, site, knowers } = *binding;
        let passes =
            self.everyone
                .iter()
                .filter(|to| !knowers.contains(to))
                .flat_map(|to| {
                    let pass = Addition::new(site, [from, *to], Purpose::Pass(variable));
                    [pass]
                        .into_iter()
                        .chain(is_answered.then(|| pass.answer(Purpose::Got(variable))))
                });
        passes.collect()
    }

    /// Has `ends[0]` tell `ends[1]` the branch, in each branch of `fork`. The message goes at
    /// the start of the branch or, if `is_after`, after its first message.
    fn tell(
        &self,
        fork: usize,
        ends: [Who; 2],
        is_after: bool,
        is_answered: bool,
    ) -> Plan {
        let (mut plan, is_to_chooser) =
            (Plan::new(), self.chooser(fork) == Some(ends[1]));
        for (branch, written) in self.sites.forks[fork].branches.iter().enumerate() {
            let after = written.first.map(|first| self.sites.exchanges[first].after);
            let Some(site) = after.filter(|_| is_after).or(written.start).or(after)
            else {
                continue;
            };
            // To someone who has made the choice already, the message can only be an
            // acknowledgement.
            let purpose = match is_to_chooser && Some(site) == after {
                true => self.purpose_at(self.sites.places[site].spot, ends[0]),
                false => Purpose::Tell { fork, branch },
            };
            let told = Addition::new(site, ends, purpose);
            plan.push(told);
            plan.extend(
                is_answered.then(|| told.answer(Purpose::Heard { fork, branch })),
            );
        }
        plan
    }
}
