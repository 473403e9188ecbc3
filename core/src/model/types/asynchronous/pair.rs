//! The two types of a claim as machines that talk to each other: which channel each letter
//! uses, and which letters of one side take those of the other.
//!
//! A side *writes* when it puts a message into a queue, and *reads* when it takes one out.
//! The supertype stands for its partners, so it writes what it receives and reads what it
//! sends.

use rustc_hash::FxHashMap;

use super::{Outcome, decide};
use crate::base::automata::{Dfa, Edge, Letter, State};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Message;
use crate::model::protocol::decompile::Machine;
use crate::model::run::Step;
use crate::model::types::{Claim, Declarations, Endpoint, Type};
use crate::syntax::tree::BINARY_ENDS;

pub const SUBTYPE: usize = 0;
pub const SUPERTYPE: usize = 1;

/// How deep claims about payloads may nest before they are left open.
const DEEPEST_PAYLOAD: usize = 32;

/// The steps for looking up the payload types of one message.
const PAYLOAD_COST: usize = 32;

/// The queue in one direction between the subtype and one partner.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Channel(u32);

/// A message in flight, as the side that wrote it spells it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sent {
    pub side: usize,
    pub letter: Letter,
}

/// What a side does with the first message of a queue that it listens to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Takes(Edge),
    Refuses,
    /// Several edges take it, or it is not known whether its payload fits.
    Unsettled,
}

/// The channels on which a state has edges, each once and in order.
#[derive(Default)]
pub struct Offers {
    pub reads: Vec<Channel>,
    pub writes: Vec<Channel>,
}

pub struct Pair<'d> {
    pub types: [Endpoint; 2],
    pub machines: [Machine<'d>; 2],
    /// The partners' names. The other end of a binary type has none.
    partners: Vec<Option<&'d str>>,
    /// For each side, by letter.
    channels: [Vec<Channel>; 2],
    /// For each side, by state.
    offers: [Vec<Offers>; 2],
    /// The letters that take each message, each with whether its payload is known to fit.
    takers: FxHashMap<Sent, Vec<(Letter, bool)>>,
    /// For each channel, by its reader's state, whether the reader can keep to a loop that
    /// never reads it.
    evasive: Vec<Vec<bool>>,
    /// Whether a claim about payloads was left open for want of steps.
    pub payloads_ran_out: bool,
}

impl Channel {
    fn new(partner: usize, writer: usize) -> Channel {
        Channel((2 * partner + writer) as u32)
    }

    pub fn writer(self) -> usize {
        self.0 as usize % 2
    }

    pub fn reader(self) -> usize {
        1 - self.writer()
    }
}

impl<'d> Pair<'d> {
    /// `assumed` are the claims that are taken to hold of payloads.
    pub fn new(
        claim: Claim,
        declarations: &'d impl Declarations,
        assumed: &[Claim],
        budget: &mut Budget,
    ) -> Bounded<Pair<'d>> {
        let mut pair = Pair {
            types: claim.types,
            machines: claim.types.map(|endpoint| declarations.machine(endpoint)),
            partners: Vec::new(),
            channels: Default::default(),
            offers: Default::default(),
            takers: FxHashMap::default(),
            evasive: Vec::new(),
            payloads_ran_out: false,
        };
        let mut numbers = FxHashMap::default();
        for side in [SUBTYPE, SUPERTYPE] {
            let Machine { dfa, alphabet, .. } = pair.machines[side];
            budget.spend(cost::EDGE * (dfa.size() + alphabet.letter_count()))?;
            pair.channels[side] = vec![Channel::default(); alphabet.letter_count()];
            for letter in dfa.letters() {
                let name = claim.partner_name(declarations, side, letter);
                let partner = *numbers.entry(name).or_insert_with(|| {
                    pair.partners.push(name);
                    pair.partners.len() - 1
                });
                let sends = alphabet.ends(letter)[0] == claim.types[side].role;
                let writer = if sends { SUBTYPE } else { SUPERTYPE };
                pair.channels[side][letter.index()] = Channel::new(partner, writer);
            }
            pair.offers[side] =
                dfa.states().map(|state| pair.gather_offers(side, state)).collect();
        }
        pair.match_letters(declarations, &[assumed, &[claim]].concat(), budget)?;
        for number in 0..2 * pair.partners.len() as u32 {
            let states = pair.evasive_states(Channel(number), budget)?;
            pair.evasive.push(states);
        }
        Ok(pair)
    }

    pub fn dfa(&self, side: usize) -> &'d Dfa {
        self.machines[side].dfa
    }

    pub fn has_several_partners(&self) -> bool {
        self.partners.len() > 1
    }

    /// The name of the partner that `message` is from or to, unless the claim is binary.
    pub fn partner(&self, message: Sent) -> Option<&'d str> {
        self.partners[self.channel_of(message).0 as usize / 2]
    }

    /// `message` between the subtype's owner and its partner, by their names.
    pub fn step(&self, message: Sent) -> Step {
        let Machine { dfa, alphabet, .. } = self.machines[SUBTYPE];
        let owner = self.types[SUBTYPE].role;
        // Where the other end has no name, the subtype has at most one partner.
        let only_partner = || {
            let first = dfa.all_edges().next();
            first.map_or(BINARY_ENDS[1], |(_, edge)| {
                alphabet.name(alphabet.partner(edge.letter, owner))
            })
        };
        let mut names =
            [alphabet.name(owner), self.partner(message).unwrap_or_else(only_partner)];
        names.rotate_left(message.side);
        let [from, to] = names.map(str::to_owned);
        Step {
            from,
            to,
            ..self.machines[message.side].alphabet.step(message.letter)
        }
    }

    pub fn channel(&self, side: usize, letter: Letter) -> Channel {
        self.channels[side][letter.index()]
    }

    pub fn channel_of(&self, message: Sent) -> Channel {
        self.channel(message.side, message.letter)
    }

    pub fn is_write(&self, side: usize, letter: Letter) -> bool {
        self.channel(side, letter).writer() == side
    }

    pub fn offers(&self, side: usize, state: State) -> &Offers {
        &self.offers[side][state as usize]
    }

    /// What the reader of `message` does with it in `state`.
    pub fn reading(&self, state: State, message: Sent) -> Reading {
        let (dfa, mut reading) = (self.dfa(1 - message.side), Reading::Refuses);
        for &(letter, is_known) in self.takers.get(&message).into_iter().flatten() {
            let Some(to) = dfa.step(state, letter) else { continue };
            match reading {
                Reading::Takes(first) if first.to == to => {}
                Reading::Refuses if is_known => {
                    reading = Reading::Takes(Edge { letter, to });
                }
                _ => return Reading::Unsettled,
            }
        }
        reading
    }

    /// Whether the reader of `channel` can keep, from `state` on, to a loop that never
    /// reads it, whatever the other side does.
    pub fn can_evade(&self, channel: Channel, state: State) -> bool {
        self.evasive[channel.0 as usize][state as usize]
    }

    fn gather_offers(&self, side: usize, state: State) -> Offers {
        let edges = self.dfa(side).edges(state).iter();
        let mut channels =
            Vec::from_iter(edges.map(|edge| self.channel(side, edge.letter)));
        channels.sort_unstable();
        channels.dedup();
        let (writes, reads) =
            channels.into_iter().partition(|channel| channel.writer() == side);
        Offers { reads, writes }
    }

    fn match_letters(
        &mut self,
        declarations: &impl Declarations,
        assumed: &[Claim],
        budget: &mut Budget,
    ) -> Bounded<()> {
        // Only letters of one group can match. Each value is in a group of its own, so
        // messages with many values are not compared in pairs.
        let mut groups: FxHashMap<_, [Vec<Letter>; 2]> = FxHashMap::default();
        for side in [SUBTYPE, SUPERTYPE] {
            for letter in self.dfa(side).letters() {
                budget.spend(PAYLOAD_COST)?;
                let Message { label, payload, .. } =
                    self.machines[side].alphabet.message(letter);
                let rigid = payload.iter().map(|sort| match declarations.type_of(sort) {
                    Type::Base(base) if !base.is_number() => Some(sort),
                    _ => None,
                });
                let key = (self.channel(side, letter), label, Vec::from_iter(rigid));
                groups.entry(key).or_default()[side].push(letter);
            }
        }
        let mut payloads = Payloads {
            assumed,
            known: FxHashMap::default(),
            ran_out: false,
        };
        for ((channel, ..), letters) in groups {
            let (writer, reader) = (channel.writer(), channel.reader());
            for &letter in &letters[writer] {
                for &taker in &letters[reader] {
                    budget.spend(PAYLOAD_COST)?;
                    let messages =
                        [(writer, letter), (reader, taker)].map(|(side, letter)| {
                            self.machines[side].alphabet.message(letter)
                        });
                    let fits = payloads.fit(declarations, messages, budget);
                    if fits != Some(false) {
                        let takers = self.takers.entry(Sent { side: writer, letter });
                        takers.or_default().push((taker, fits.is_some()));
                    }
                }
            }
        }
        self.payloads_ran_out = payloads.ran_out;
        Ok(())
    }

    /// Starts with all the states that do not read `channel`, and strikes out those that
    /// cannot stay among them. A state that writes needs one edge that stays, since the
    /// choice is its own. One that reads needs all the edges that a message can take.
    fn evasive_states(
        &self,
        channel: Channel,
        budget: &mut Budget,
    ) -> Bounded<Vec<bool>> {
        let (side, dfa) = (channel.reader(), self.dfa(channel.reader()));
        budget.spend(cost::LOOKUP * dfa.size() + self.takers.len())?;
        let mut is_usable = vec![false; self.channels[side].len()];
        let incoming = self.takers.iter().filter(|(message, _)| message.side != side);
        for (taker, _) in incoming.flat_map(|(_, takers)| takers) {
            is_usable[taker.index()] = true;
        }
        let counts =
            |letter: Letter| self.is_write(side, letter) || is_usable[letter.index()];
        // For each state, how many more of its edges must be lost to strike it out.
        let mut lives = Vec::from_iter(dfa.states().map(|state| {
            let Offers { reads, writes } = self.offers(side, state);
            let edges =
                dfa.edges(state).iter().filter(|edge| counts(edge.letter)).count();
            match (reads.is_empty(), writes.is_empty()) {
                (true, _) => edges,
                (false, true) if !reads.contains(&channel) => edges.min(1),
                (false, _) => 0,
            }
        }));
        let incoming = dfa.incoming();
        let mut lost =
            Vec::from_iter(dfa.states().filter(|state| lives[*state as usize] == 0));
        while let Some(state) = lost.pop() {
            for &(letter, from) in incoming.of(state) {
                let left = &mut lives[from as usize];
                if counts(letter) && *left > 0 {
                    *left -= 1;
                    lost.extend((*left == 0).then_some(from));
                }
            }
        }
        Ok(lives.into_iter().map(|left| left > 0).collect())
    }
}

/// The claims about payloads that are assumed, and those that have been asked.
struct Payloads<'a> {
    assumed: &'a [Claim],
    known: FxHashMap<Claim, Option<bool>>,
    ran_out: bool,
}

impl Payloads<'_> {
    /// Whether what is written may be read as the second message, if that can be settled.
    /// Whoever is given an endpoint may use it at a subtype of its real type.
    fn fit(
        &mut self,
        declarations: &impl Declarations,
        [written, read]: [&Message; 2],
        budget: &mut Budget,
    ) -> Option<bool> {
        let mut is_settled = true;
        for (given, wanted) in written.payload.iter().zip(&read.payload) {
            let fits = match [given, wanted].map(|sort| declarations.type_of(sort)) {
                [Type::Unknown, _] | [_, Type::Unknown] => Some(true),
                [Type::Base(given), Type::Base(wanted)] => Some(given.fits(&wanted)),
                [Type::Endpoint(given), Type::Endpoint(wanted)] if given == wanted => {
                    Some(true)
                }
                [Type::Endpoint(given), Type::Endpoint(wanted)] => {
                    self.holds(Claim::subtype([wanted, given]), declarations, budget)
                }
                _ => Some(false),
            };
            if fits == Some(false) {
                return fits;
            }
            is_settled &= fits.is_some();
        }
        is_settled.then_some(true)
    }

    fn holds(
        &mut self,
        claim: Claim,
        declarations: &impl Declarations,
        budget: &mut Budget,
    ) -> Option<bool> {
        if self.assumed.contains(&claim) {
            return Some(true);
        } else if self.assumed.len() > DEEPEST_PAYLOAD {
            return None;
        }
        *self.known.entry(claim).or_insert_with(|| {
            let ask =
                |budget: &mut Budget| decide(claim, declarations, self.assumed, budget);
            match budget.slice(budget.half(), ask) {
                Outcome::Holds(_) => Some(true),
                Outcome::Fails(..) => Some(false),
                Outcome::Unknown(unsettled) => {
                    self.ran_out |= unsettled.ran_out;
                    None
                }
            }
        })
    }
}
