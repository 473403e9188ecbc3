//! What the page in this repository needs beyond the library's API: the editor's tokens,
//! charts, and the inside of processes. None of it is stable.

mod claim;
mod equation;
mod notation;
mod text;
mod textbook;
mod values;

use std::cell::OnceCell;

pub use claim::{ClaimMove, ClaimRun};
pub use equation::{EquationRun, EquationSide};
pub use notation::{WrittenConstant, constants};
pub use text::{TokenClass, append, highlight, keywords};
pub use textbook::{MergeStep, Merging, Working, is_binary};
pub use values::{ValueGroup, Values, folded};

use crate::analysis::check::process::Typed;
use crate::analysis::check::system::SystemCheck;
use crate::analysis::check::window::WindowCheck;
use crate::analysis::check::{self, Options};
use crate::analysis::explain::threads::standstill;
pub use crate::analysis::process::evaluate::{Datum, SessionId};
pub use crate::analysis::process::reduce::{
    Effects, MessageId, Posted, Reduction, Running, Session, SessionQueue, Thread,
};
pub use crate::analysis::process::typing::Rule;
use crate::api::handles::{Automaton, Message, StateId, System};
pub use crate::api::link::{FoundLink, enclosed, find_links};
use crate::base::diagnostic::{self, Cause, Diagnostic, Span};
pub use crate::base::prose::{code, list, shorten};
use crate::model::document::{Document, ItemKind, Meaning};
use crate::model::network::stranded::Stranding;
use crate::model::program::error::TypeError;
pub use crate::model::program::{Operand, Prefix, Program, Term, Use};
use crate::model::run::Network;
pub use crate::model::run::chart::{Arrow, Chart, Lifeline, loose_ends};
pub use crate::model::run::{binary_suffix, halves};
use crate::model::types::Declarations;
pub use crate::model::types::{Endpoint, Type};
pub use crate::output::diagram::{
    Arrow as DiagramArrow, Diagram, Enclosure, Instance, Instances, Operator, Row,
};
use crate::output::report::outcome::answer;
use crate::output::report::process::{self, sentences, wait};
use crate::output::report::{ItemReport, Report, Status, Verdict};
use crate::syntax::Format;
pub use crate::syntax::print::Quoted;
pub use crate::syntax::sheet::{Field, Part, Section, sections};
pub use crate::syntax::tree::{ItemId, ProcessId};

/// The steps of laying out an automaton that the page shares with the exports.
pub mod layout {
    pub use crate::output::layout::{
        Label, Link, Pair, Ranking, Style, chains, choose_layers, merge_parallel,
    };
}

/// Reads a document for the page, where a diagram's participants go by the names that it
/// draws.
pub fn parse_as_drawn(source: &str, format: Option<Format>) -> Document {
    Document::parse_as_drawn(source, format)
}

/// The same document as [`Document::parse`] gives it, unless that is no different.
pub fn with_ids(document: &Document) -> Option<Document> {
    document.renamed(false)
}

/// Whether an error says that the document is too large, and not that it is wrong.
pub fn passes_limit(error: &Diagnostic) -> bool {
    matches!(error.cause(), Some(Cause::Limit | Cause::Exhausted(_)))
}

/// Types, processes and derivations as lines of classified pieces.
pub mod typeset {
    use crate::base::budget::Budget;
    use crate::base::limits::MAX_COMPILE_STEPS;
    use crate::model::protocol::decompile::Machine;
    use crate::model::protocol::without_picks;
    pub use crate::output::typeset::{
        Branch, Derivation, Inference, Kind, Line, LocalType, Mark, Notation, Piece,
        Place, Premise, Room, Text, ThreadText, Tree, derivation,
    };

    /// A participant's automaton as a type with at most `room` branches. Those that differ
    /// only in value, and go on alike, are one. Picks are left out.
    pub fn local_type(
        automaton: &crate::api::handles::Automaton,
        notation: Notation,
        room: usize,
    ) -> LocalType {
        use crate::output::layout::MergedMachine;
        use crate::output::typeset;
        let (model, machine) = (&automaton.document.model, automaton.machine());
        let budget = &mut Budget::new(MAX_COMPILE_STEPS);
        let erase = || without_picks(machine.dfa, machine.alphabet, budget).ok();
        let erased = machine.alphabet.has_picks().then(erase).flatten();
        let dfa = erased.as_ref().unwrap_or(machine.dfa);
        let machine = Machine { dfa, ..machine };
        let merged = MergedMachine::new(model, machine);
        let mut local = typeset::local_type(merged.machine(), notation, room);
        typeset::name_loops(&mut local, model, machine);
        for letter in merged.machine().alphabet.letters() {
            if let members @ [_, _, ..] = merged.members(letter) {
                let indices = members.iter().map(|member| member.index());
                local.merged.insert(letter.index(), indices.collect());
            }
        }
        local
    }
}

/// A document whose processes are type-checked once, when they are first asked about.
pub struct Analysis<'d> {
    pub document: &'d Document,
    typed: OnceCell<Result<Typed<'d>, Box<TypeError>>>,
    has_fixed_rules: bool,
}

impl<'d> Analysis<'d> {
    pub fn new(document: &'d Document) -> Self {
        Analysis {
            document,
            typed: OnceCell::new(),
            has_fixed_rules: false,
        }
    }

    /// The analysis of an answer to an exercise that does not let its rules of typing be
    /// changed. No error then suggests `use subtyping;`.
    pub fn with_fixed_rules(document: &'d Document) -> Self {
        Analysis { has_fixed_rules: true, ..Analysis::new(document) }
    }

    fn typed(&self) -> &Result<Typed<'d>, Box<TypeError>> {
        self.typed.get_or_init(|| {
            let mut typed = Typed::new(self.document)?;
            let typings = typed.typings.values_mut();
            for error in typings.flat_map(|typing| &mut typing.errors) {
                error.needs_subtyping &= !self.has_fixed_rules;
            }
            Ok(typed)
        })
    }

    /// The items that get a verdict, each with its name in [`Document::items`].
    pub fn items(&self) -> impl Iterator<Item = (ItemId, String, ItemKind)> {
        let model = &self.document.model;
        model
            .checkable()
            .map(|item| (item, model.key(item), model.kind(item)))
    }

    pub fn name(&self, item: ItemId) -> &'d str {
        &self.document.model.name(item).text
    }

    /// What a sequence diagram is known by, if it has a title or stands under a heading.
    pub fn title(&self, item: ItemId) -> Option<&'d str> {
        self.document.model.title(item)
    }

    /// The network that a sequence diagram's directive names.
    pub fn network(&self, item: ItemId) -> Option<Network> {
        self.document.model.drawing(item)?.network
    }

    /// Each ID in the sequence diagrams for which another name is drawn, with that name.
    pub fn aliases(&self) -> Vec<(String, String)> {
        let drawings = self.document.model.tree.drawings.iter().flatten();
        let all = drawings.flat_map(|drawing| &drawing.participants);
        let renamed = all.filter(|one| one.id != one.name);
        renamed.map(|one| (one.id.clone(), one.name.clone())).collect()
    }

    /// Whether the item, or one that it rests on, has only been unfolded in part.
    pub fn is_partial(&self, item: ItemId) -> bool {
        self.document.model.partial(item).is_some()
    }

    /// What was found while reading, and the type errors.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.document.all_diagnostics(self.typed());
        diagnostic::finish(&mut diagnostics, self.document.source());
        diagnostics
    }

    /// As [`Document::check_item`], but with no item the report is just the diagnostics.
    pub fn check_item(&self, name: &str, options: &Options) -> Report {
        let item = self.document.model.select(Some(name));
        self.document.check_items(item.into_iter(), self.typed(), options)
    }

    /// The name and the value of each `const`.
    pub fn constants(&self) -> impl Iterator<Item = (&'d str, i64)> {
        let constants = self.document.model.tree.constants.iter();
        constants.map(|constant| (&*constant.name.text, constant.value))
    }

    /// The names of the items that take values, which have a meaning only where they are
    /// called.
    pub fn templates(&self) -> impl Iterator<Item = &'d str> {
        let model = &self.document.model;
        let is_template =
            |item: &ItemId| matches!(model.meanings[*item], Meaning::Template);
        model.items().filter(is_template).map(|item| &*model.name(item).text)
    }

    /// The names of the items that some service has as its type.
    pub fn served(&self) -> impl Iterator<Item = &'d str> {
        let model = &self.document.model;
        model
            .items()
            .filter_map(|item| Some(&*model.name(model.type_named_by(item)?).text))
    }

    /// The participants of each item in turn.
    pub fn participants(&self) -> impl Iterator<Item = &'d str> {
        let model = &self.document.model;
        model
            .items()
            .filter_map(|item| model.alphabet(item))
            .flat_map(|alphabet| alphabet.names())
    }

    /// Each place where a message is written, in a type or as a prefix.
    pub fn mentions(&self) -> impl Iterator<Item = (Span, Message<'d>)> {
        let model = &self.document.model;
        let written = model.items().zip(&model.mentions).flat_map(|(item, all)| {
            all.iter().map(move |(letter, span)| (*span, item, *letter))
        });
        let typings = self.typed().iter().flat_map(|typed| typed.typings.values());
        let typed = typings.flat_map(|typing| typing.mentions.iter().copied());
        (written.map(move |mention| (model, mention)))
            .chain(typed.map(|mention| (model.erased(), mention)))
            .filter_map(|(model, (span, item, letter))| {
                Some((span, Message { letter, alphabet: model.alphabet(item)? }))
            })
    }

    /// A written system, or a protocol's projections if they are within the limits.
    pub fn system(&self, item: ItemId) -> Option<System<'d>> {
        System::of(self.document, item)
    }

    /// The system that a process runs when it opens a session of `item`. It has types in
    /// place of values.
    pub fn session_system(&self, item: ItemId) -> Option<System<'d>> {
        System::erased(self.document, item)
    }

    /// A protocol, or the one that a system implements, as a sequence diagram.
    pub fn diagram(&self, item: ItemId) -> Option<Diagram> {
        let model = &self.document.model;
        let protocol = model.specifying(item);
        let diagram = crate::output::diagram::of_protocol(model, protocol)?;
        Some(Diagram {
            instances: Instances::new(model, protocol),
            ..diagram
        })
    }

    /// The automaton of an endpoint's type, and its state there.
    pub fn automaton(&self, endpoint: Endpoint) -> (Automaton<'d>, StateId) {
        let machine = self.document.model.erased().machine(endpoint);
        let automaton = Automaton::new(self.document, machine);
        let state = automaton.state_id(endpoint.state);
        (automaton, state)
    }

    /// The verdict on an item on each network, which for a process is its [`mark`].
    /// With each verdict comes whether its report would name somebody or
    /// something as stranded, unless the budget ran out before that was settled.
    pub fn verdicts(
        &self,
        item: ItemId,
        options: &Options,
    ) -> Vec<(Network, Verdict, Option<bool>)> {
        let model = &self.document.model;
        if matches!(model.meanings[item], Meaning::Claim) {
            let judge = |&network: &Network| {
                let report =
                    self.document.report_on(item, &Options { network, ..*options })?;
                Some((network, report.verdict, (!report.budget_ran_out).then_some(false)))
            };
            return Network::ALL.iter().filter_map(judge).collect();
        }
        if model.kind(item) == ItemKind::Process {
            return self.process_verdicts(item, options);
        }
        let Some((model, item)) = model.alphabet(item).and_then(|_| model.judged(item))
        else {
            return Vec::new();
        };
        let SystemCheck { question, decided, .. } =
            check::system::check(model, item, options);
        let refined = WindowCheck::of_refinements(model, item, options.budget);
        let judge = |network: Network| {
            if refined.as_ref().is_some_and(|check| check.is_refuted(network)) {
                return Some((network, Verdict::Unrealizable, Some(false)));
            }
            let decided = decided.as_ref().ok()?;
            let holds = decided.holds_on(network)?;
            let stranding =
                if holds { decided.stranding(network) } else { Stranding::default() };
            let strands = !stranding.found.is_empty();
            let is_settled = strands || stranding.gap.is_none();
            Some((
                network,
                answer(question, holds, model).0,
                is_settled.then_some(strands),
            ))
        };
        Network::ALL
            .iter()
            .map(|network| judge(*network).unwrap_or((*network, Verdict::Unknown, None)))
            .collect()
    }

    fn process_verdicts(
        &self,
        item: ItemId,
        options: &Options,
    ) -> Vec<(Network, Verdict, Option<bool>)> {
        let judge = |network: &Network| {
            if !self.is_well_typed(item) {
                return Some((*network, Verdict::IllTyped, Some(false)));
            }
            let options = Options { network: *network, ..*options };
            let found = self.typed().as_ref().ok()?.check(item, &options)?;
            let report =
                process::word(self.document, item, found, &options, &mut Vec::new());
            let strands =
                report.stranded.as_ref().is_some_and(|all| !all.found.is_empty());
            let is_settled = report.status() == Status::Fails || !report.budget_ran_out;
            Some((*network, mark(&report), is_settled.then_some(strands)))
        };
        Network::ALL.iter().filter_map(judge).collect()
    }

    /// There is none if the processes are too large.
    pub fn program(&self) -> Option<&Program<'d>> {
        Some(&self.typed().as_ref().ok()?.program)
    }

    pub fn is_well_typed(&self, item: ItemId) -> bool {
        let errors = self.typed().as_ref().ok().and_then(|typed| typed.errors(item));
        errors.is_some_and(|errors| errors.is_empty())
    }
}

/// What the switch of networks shows for a report. Typing is the same on every network, so
/// a well-typed process is marked by whether it can deadlock. It stays `WellTyped` only if
/// its fault is an expression with no value.
pub fn mark(report: &ItemReport) -> Verdict {
    let has_failed = report.process.as_ref().is_some_and(|process| process.failure);
    match (report.verdict, report.status()) {
        (Verdict::WellTyped, Status::Holds) => Verdict::DeadlockFree,
        (Verdict::WellTyped, Status::Unknown) => Verdict::Unknown,
        (Verdict::WellTyped, _) if !has_failed => Verdict::Deadlocks,
        (verdict, _) => verdict,
    }
}

/// For each thread of a deadlocked program, a sentence on what it waits for, and one on
/// each message that is left.
pub fn who_waits<'d>(running: &Running<'d>, program: &Program<'d>) -> Vec<String> {
    sentences(&standstill(running, program))
}

/// The threads that an expression with no value has stopped, by number, each with a
/// sentence on why.
pub fn who_stopped<'d>(
    running: &Running<'d>,
    program: &Program<'d>,
) -> Vec<(u32, String)> {
    if running.threads.iter().all(|thread| thread.failure.is_none()) {
        return Vec::new();
    }
    let stopped = standstill(running, program)
        .waits
        .into_iter()
        .filter(|thread| thread.failure.is_some());
    stopped.map(|thread| (thread.thread.0, wait(&thread))).collect()
}
