//! The data that the page draws from.

use rendez::playground::Chart;
use rendez::playground::typeset::{Derivation, Notation};
use rendez::{Diagnostic, Format, ItemKind, Merge, Network, Options, Span, Step};
use serde::{Deserialize, Serialize};

use crate::{Moves, WrittenType};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The item to show. The default is the last.
    pub item: Option<String>,
    pub options: Options,
    pub run: Vec<Step>,
    /// How many steps of the run to take.
    pub position: usize,
    pub view: View,
    /// How many times the user has asked for more. Each time adds the usual number of
    /// automata, branches or lines of the derivation.
    pub more: usize,
    pub notation: Notation,
    /// The merge whose working stands in place of a protocol's local types.
    pub merge: Option<Merge>,
    /// How many characters fit across the pane, if that is known.
    pub columns: Option<usize>,
}

impl Request {
    /// The characters on a line of a type or a derivation.
    pub(crate) fn width(&self) -> usize {
        self.columns.unwrap_or(80).max(32)
    }
}

/// The tabs of the main pane. Links name them, so a name is never changed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum View {
    #[default]
    Automata,
    LocalTypes,
    Product,
    Derivation,
}

/// What there is to know about the text, whatever is selected.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub format: Format,
    pub diagnostics: Vec<Diagnostic>,
    /// A declared binary type is among them as a system, of itself and its dual.
    /// Each is its key, its title or its name as written, and its kind.
    pub items: Vec<(String, String, ItemKind)>,
    /// The names of the declared binary types, which get no verdict.
    pub binary_types: Vec<String>,
    /// The name of the last item that takes values, and so cannot be selected.
    pub template: Option<String>,
    /// The names of the items that some service has as its type.
    pub served: Vec<String>,
    /// Every participant, in the order that gives each its colour.
    pub roles: Vec<String>,
    /// The IDs in sequence diagrams for which other names are drawn, with those names.
    pub aliases: Vec<(String, String)>,
    /// Where each message is written, with its key.
    pub mentions: Vec<(Span, String)>,
    /// The name and the value of each `const`.
    pub constants: Vec<(String, String)>,
    /// The claims that have queues, each with the network on which it has them.
    pub queued_claims: Vec<(String, Network)>,
}

impl Outline {
    /// Whether the item with this key, or else the last that gets a verdict, steps by sends
    /// and receives on `network`. Otherwise it steps by whole messages.
    pub fn has_queues(&self, item: Option<&str>, network: Network) -> bool {
        let mut items = self.items.iter();
        let named = items.clone().find(|(key, ..)| Some(&**key) == item);
        match named.or_else(|| items.rfind(|(key, ..)| !self.binary_types.contains(key)))
        {
            Some((key, _, ItemKind::Claim)) => {
                self.queued_claims.contains(&(key.clone(), network))
            }
            _ => network.has_queues(),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub item: String,
    /// The network that the item names, if it is a sequence diagram that does.
    pub network: Option<Network>,
    /// Whether the item is a binary type, declared or bare.
    pub is_binary: bool,
    /// What to call the two ends of a binary type, in place of `this` and `dual`.
    pub aliases: Vec<(String, String)>,
    /// Whether it is one participant's type, and the document has nothing else.
    pub is_lone_type: bool,
    /// Whether the automata have only some of the item's values and runs.
    pub is_window: bool,
    /// How many steps of the requested run are possible, and how many of those were
    /// taken.
    pub length: usize,
    pub position: usize,
    pub standing: Standing,
    /// The step, from 1, after which the run could no longer be saved.
    pub lost_after: Option<usize>,
    /// Sentences on where the run stands.
    pub explanation: Vec<String>,
    pub moves: Vec<Step>,
    /// In a claim or a binary type, each move as the types write it.
    pub move_names: Vec<String>,
    /// The moves that differ only in value, for each button. Without this list, each move
    /// has a button of its own.
    pub alike: Vec<Moves>,
    pub more_moves: bool,
    /// Offers that cannot happen now, each with the reason.
    pub blocked: Vec<(Step, String)>,
    /// The sends of `held_back` in the same form, with those that differ only in value as one.
    pub at_bound: Vec<(Step, String)>,
    /// The sends that only the bound keeps from being moves. A run may still take them.
    pub held_back: Vec<Step>,

    /// The protocol, its independent parts, or the product.
    pub globals: Vec<Graph>,
    pub locals: Vec<Graph>,
    /// Each participant's local type.
    pub local_types: Vec<TypeCard>,
    /// Whether a merge can be chosen, as it can with a protocol's local types. `merging`
    /// is what the chosen merge gives.
    pub can_merge: bool,
    pub merging: Option<crate::MergeWorking>,
    /// The notation of the types and of the derivation.
    pub notation: Notation,
    /// How many automata, types or lines of the derivation were left out.
    pub omitted: usize,
    /// Why a picture is missing.
    pub notice: Option<String>,

    /// The whole protocol, if the item is or implements one.
    pub protocol: Option<crate::ProtocolChart>,
    pub chart: Chart,
    /// The rows before this one are left out.
    pub first_row: usize,
    /// What each stuck participant is offering.
    pub offers: Vec<Offer>,
    /// The row in which an endpoint changed hands, its lifeline, and its new thread.
    pub handovers: Vec<(usize, usize, u32)>,
    /// The rows of the sends that are shown never to be received.
    pub unread: Vec<usize>,
    pub queues: Vec<Queue>,
    /// Whether the item is stepped by whole messages whatever the network, as some claims
    /// are.
    pub is_in_step: bool,

    pub threads: Vec<ThreadCard>,
    pub context: Vec<Binding>,
    /// The rules that the last step used.
    pub rules: Vec<RuleUse>,
    pub derivation: Option<Derivation>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    #[default]
    Running,
    /// Everyone is done, or may be.
    Finished,
    Deadlock,
    /// The run has left the protocol, or stops where the protocol does not.
    Forbidden,
    /// The run can go on, but a message in flight will never be received.
    Unread,
    /// The two types of a claim differ here in a way that it does not allow.
    Different,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Graph {
    pub title: String,
    /// Whose automaton this is.
    pub role: Option<String>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The number of states, of which `nodes` may be only those around the current one.
    pub total: usize,
    /// If values are folded together, how many states the automaton really has.
    pub unfolded: Option<usize>,
    /// If values are folded together, what the owner really offers now, which may be less
    /// than the edges of the current node say.
    pub offered: Option<Edge>,
    /// Which of the frame's global graphs the nodes' `knows` refer to.
    pub home: usize,
    /// Whether its owner is stuck or, in a global graph, the run has left it.
    pub in_trouble: bool,
    /// Whether its owner has finished, and is in trouble only for a message left in a
    /// channel.
    pub has_only_unread: bool,
    /// How many of a product's states are deadlocks, in words, if any is.
    pub deadlocks: Option<String>,
    /// Whether its trouble is that it differs from the other side of a claim.
    pub differs: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The number of the state in its automaton. State 0 is initial.
    pub state: usize,
    pub name: String,
    pub is_final: bool,
    pub is_current: bool,
    /// Whether it has edges that are not shown.
    pub is_cut: bool,
    /// Whether it is a state of the product that is not final and has no way out.
    pub is_deadlock: bool,
    /// The global states that its owner cannot tell apart here.
    pub knows: Vec<usize>,
}

/// All the transitions from one node to another.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub labels: Vec<Label>,
    /// How many more transitions there are than labels.
    pub omitted: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub step: Step,
    /// How a binary type writes it, with no partner.
    pub binary: Option<String>,
    /// The moves that take this transition, if it is enabled.
    pub enabled: Option<Moves>,
    /// Whether the run has used it.
    pub is_taken: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub owner: usize,
    pub partner: usize,
    pub sends: bool,
    pub label: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Queue {
    /// In a process, its session, unless the names of its ends tell that.
    pub session: Option<String>,
    pub kind: QueueKind,
    pub to: String,
    /// The messages, with the oldest first unless the queue is a bag.
    pub messages: Vec<Step>,
    /// How many more it holds.
    pub omitted: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum QueueKind {
    /// It holds the messages of this one sender, in order.
    Channel(String),
    /// It holds the messages of every sender, in order.
    Mailbox,
    /// It holds the messages of every sender, in no order.
    Bag,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ThreadCard {
    pub id: u32,
    pub holds: Vec<Holding>,
    pub branches: Vec<Line>,
    /// Why it has stopped, if an expression has no value.
    pub stopped: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Holding {
    pub endpoint: String,
    pub role: String,
    /// The thread that handed it over in the last step.
    pub came_from: Option<u32>,
}

/// One branch of a thread.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub prefix: String,
    pub rest: String,
    pub key: String,
    pub enabled: Option<usize>,
}

/// One entry of the typing context.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    pub endpoint: String,
    pub role: String,
    /// The name of the endpoint's state, and the messages that the state offers. There is
    /// none once the program has done what its types do not allow.
    pub kind: Option<(String, String)>,
    pub has_moved: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TypeCard {
    pub title: String,
    pub role: String,
    pub written: WrittenType,
    pub is_stuck: bool,
    /// Whether values are folded together.
    pub is_folded: bool,
}

impl Frame {
    /// The moves of each button in the stepper.
    pub fn buttons(&self) -> Vec<Moves> {
        match self.alike.is_empty() {
            true => (0..self.moves.len()).map(Moves::one).collect(),
            false => self.alike.clone(),
        }
    }

    /// The number of that one of `moves` which is among the `chosen` steps, or else of the
    /// first.
    pub fn chosen(&self, moves: Moves, chosen: &[Step]) -> usize {
        let is_chosen = |number: &usize| {
            self.moves.get(*number).is_some_and(|step| chosen.contains(step))
        };
        moves.numbers().find(is_chosen).unwrap_or(moves.first)
    }

    /// What a participant's lifeline is headed with.
    pub fn heading<'a>(&'a self, role: &'a str) -> &'a str {
        let found = self.aliases.iter().find(|(name, _)| name == role);
        found.map_or(role, |(_, alias)| alias)
    }

    /// A step as text, with the ends of a binary type called as in its headings.
    pub fn step_name(&self, step: &Step) -> String {
        if self.is_binary && self.aliases.is_empty() && step.action.is_none() {
            return crate::binary::move_name(step);
        }
        let mut named = step.clone();
        [named.from, named.to] =
            [&step.from, &step.to].map(|role| self.heading(role).to_owned());
        named.to_string()
    }
}

/// One rule that a step used, and a sentence on what it did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RuleUse {
    pub rule: String,
    pub effect: String,
}

impl RuleUse {
    pub(crate) fn new(rule: &str, effect: impl Into<String>) -> Self {
        RuleUse { rule: rule.to_owned(), effect: effect.into() }
    }
}
