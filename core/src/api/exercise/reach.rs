//! Decides whether some run reaches a place in a document's text.
//!
//! A process is simply explored. In a protocol or a type, a branch with a special
//! message, the probe, is added at the place, and the document is compiled again. The
//! place is reached exactly if the probe can be offered, however the term is inlined,
//! shuffled or merged with others.

use rustc_hash::FxHashSet;

use super::items::inlined_or_called;
use super::processes;
use super::shape::{NodeId, Shape, Site};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::diagnostic::Span;
use crate::model::document::{Document, Meaning, Model};
use crate::model::network::Semantics;
use crate::model::protocol::Alphabet;
use crate::model::run::Network;
use crate::syntax;
use crate::syntax::tree::{Action, Body, ItemId, ItemKind, Name, Term, TermKind};

/// The probe's sender and receiver, and its label. No file can have these names.
const PROBE_ENDS: [&str; 2] = ["\0from", "\0to"];
const PROBE: &str = "\0probe";

/// An item in whose runs a place has to be reached.
pub struct Home {
    pub item: ItemId,
    /// In a system, the participants that count. If none are listed, all do.
    pub roles: Vec<String>,
}

/// Whether a run of one of the `homes` comes to one of the `places` of `shape`.
pub fn is_reached(
    document: &Document,
    shape: &Shape,
    places: &[NodeId],
    homes: &[Home],
    network: Network,
    budget: &mut Budget,
) -> Bounded<bool> {
    let model = &document.model;
    let (mut probed, mut outcome) = (None, Ok(false));
    let sites: FxHashSet<Site> =
        places.iter().filter_map(|place| shape.first_site(*place)).collect();
    for home in homes {
        let items = inlined_or_called(model, home.item);
        budget.spend(items.len() + places.len())?;
        if !places.iter().any(|place| items.contains(&shape.nodes[*place].item)) {
            continue;
        }
        let found = match &model.tree.items[home.item].kind {
            // These have no runs of their own, so it is enough that they use the place.
            ItemKind::Claim { .. }
            | ItemKind::Def { .. }
            | ItemKind::Service(_)
            | ItemKind::Template => Ok(true),
            ItemKind::Process(_) => {
                let is_wanted = |term| sites.contains(&Site::Process(term));
                processes::comes_to(model, (home.item, network), is_wanted, budget)
            }
            _ => {
                let probed = probed.get_or_insert_with(|| with_probes(document, &sites));
                offers_probe(probed, home, network, budget)
            }
        };
        match found {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            Err(limit) => outcome = Err(limit),
        }
    }
    outcome
}

/// The document with a probe at each of the `sites`. Its items keep their numbers.
fn with_probes(document: &Document, sites: &FxHashSet<Site>) -> Model {
    let (format, diagnostics) = (document.format(), &mut Vec::new());
    let mut tree =
        syntax::parse(document.source(), format, &document.settings, diagnostics);
    let [from, to] = PROBE_ENDS.map(|end| Name::new(end, Span::default()));
    for item in &mut tree.items {
        let probe = Action {
            from: matches!(item.kind, ItemKind::Protocol(_)).then(|| from.clone()),
            to: Some(to.clone()),
            label: PROBE.to_owned(),
            ..Action::default()
        };
        for term in item.kind.terms_mut() {
            add_probes(term, sites, &probe);
        }
        if let ItemKind::System { roles, .. } = &mut item.kind {
            let silent = |end: &Name| (end.clone(), Body::Term(Term::end(end.span)));
            roles.extend([silent(&from), silent(&to)]);
        }
    }
    Model::build(tree, format, diagnostics)
}

fn add_probes(term: &mut Term, sites: &FxHashSet<Site>, probe: &Action) {
    let is_site = |term: &Term| {
        let is_control = matches!(term.kind, TermKind::If(_) | TermKind::For(_));
        (is_control || term.children().is_empty())
            && sites.contains(&Site::Term(term.span))
    };
    let or_probe = |term: Term| Term {
        span: term.span,
        kind: TermKind::Choice(vec![term, Term::action(probe.clone())]),
    };
    // A choice would end the scope of the values that a message binds, so the probe is an
    // optional step beside it. In a protocol it comes second, to show that some value fits.
    let beside_probe = |term: &Term| {
        let TermKind::Action(action) = &term.kind else { return None };
        action.binders().next().filter(|_| is_site(term))?;
        let optional = or_probe(Term::end(term.span));
        Some(match probe.from {
            Some(_) => vec![term.clone(), optional],
            None => vec![optional, term.clone()],
        })
    };
    if let Some(steps) = beside_probe(term) {
        term.kind = TermKind::Sequence(steps);
    } else if is_site(term) {
        *term = or_probe(term.clone());
    } else if let TermKind::Sequence(steps) = &mut term.kind {
        for mut step in std::mem::take(steps) {
            steps.extend(beside_probe(&step).unwrap_or_else(|| {
                add_probes(&mut step, sites, probe);
                vec![step]
            }));
        }
    } else {
        for child in term.children_mut() {
            add_probes(child, sites, probe);
        }
    }
}

fn offers_probe(
    model: &Model,
    home: &Home,
    network: Network,
    budget: &mut Budget,
) -> Bounded<bool> {
    let is_probe =
        |alphabet: &Alphabet, letter: Letter| alphabet.message(letter).label == PROBE;
    let has_probe = |alphabet: &Alphabet, dfa: &Dfa| {
        dfa.all_edges().any(|(_, edge)| is_probe(alphabet, edge.letter))
    };
    let system = match &model.meanings[home.item] {
        Meaning::Protocol(protocol) => {
            return Ok(protocol
                .parts
                .iter()
                .any(|part| has_probe(&protocol.alphabet, part)));
        }
        Meaning::Type(local) => return Ok(has_probe(&local.alphabet, &local.dfa)),
        Meaning::Binary(pair) => return Ok(has_probe(&pair.alphabet, &pair.locals[0])),
        Meaning::System(written) => &written.system,
        // The answer compiled, so only a limit can have broken it here.
        Meaning::Claim | Meaning::Code | Meaning::Template | Meaning::Broken => {
            return Err(Exhausted::States);
        }
    };
    let (alphabet, semantics) = (&*system.alphabet, Semantics::new(system, network));
    let counts = |role| {
        home.roles.is_empty() || home.roles.iter().any(|name| alphabet.name(role) == name)
    };
    if !alphabet
        .roles()
        .any(|role| counts(role) && has_probe(alphabet, system.local(role)))
    {
        return Ok(false);
    }
    let run = semantics.nearest(&semantics.initial(), budget, |now, _, _| {
        let mut offers = semantics.offers(now);
        Ok(offers.any(|(role, offer)| counts(role) && is_probe(alphabet, offer.letter())))
    })?;
    Ok(run.is_some())
}
