//! Chooses how to draw a frame's automata so that all are in view at one readable scale.
//!
//! Textbook style comes first: left to right, with the protocol on a row of its own. Only
//! if that would be too small to read are labels stacked, and then automata turned to run
//! downwards. If none of these fits, each automaton gets the direction, labels and
//! folding that suit its room. It then matters most that each picture is whole, and next
//! that the pane has little to scroll.

use std::rc::Rc;

use rendez::playground::layout::Style;
use rendez_view::{Frame, Graph, MOST_STATES};

use super::packing::{Packing, Size, card_size, pack};
use crate::edge_label::has_long_label;
use crate::jobs::{Drawing, DrawnFrame, PaneSize};

/// Below this scale the text is too small, and the pane scrolls instead.
const LEAST_SCALE: f64 = 0.82;
/// A scale that is comfortable to read. Down to it, a plan shrinks to keep the participants
/// on one row.
const TIDY_SCALE: f64 = 0.96;
const MOST_SCALE: f64 = 1.3;
/// About what each endpoint adds to the height of a process's threads, which stand above
/// its automata.
const ENDPOINT_HEIGHT: f64 = 42.0;
/// A pane is crowded if it has to scroll by more than this share of its height.
const CROWDED: f64 = 0.4;
/// The least width of a close-up, and the most that stand in a row.
const CLOSE_UP_WIDTH: f64 = 220.0;
const MOST_CLOSE_UPS: usize = 6;

/// How many styles there are for a participant's automaton, which may run down and may be
/// folded, and for a global one, whose labels may also be stacked.
const LOCAL_STYLES: usize = 4;
const GLOBAL_STYLES: usize = 8;

#[derive(Clone)]
struct Card {
    style: Style,
    drawing: Option<Rc<Drawing>>,
}

impl Card {
    fn size(&self, scale: f64) -> Size {
        card_size(self.drawing.as_deref(), scale)
    }

    /// How many pixels of scrolling it is worth to avoid this style.
    fn penalty(&self) -> f64 {
        let Style { runs_down, is_stacked, is_folded } = self.style;
        let prices = [(runs_down, 2.0), (is_stacked, 2.0), (is_folded, 12.0)];
        prices.iter().filter(|(has, _)| *has).map(|(_, price)| price).sum()
    }
}

#[derive(Clone, Default)]
struct Plan {
    /// The global automata, and then the local ones.
    cards: Vec<Card>,
    /// Whether the protocol stands beside the participants.
    beside: bool,
}

struct Room<'a> {
    frame: &'a Frame,
    pane: PaneSize,
}

pub fn arrange(
    frame: Frame,
    pane: PaneSize,
    mut draw: impl FnMut(&Graph, Style) -> Option<Rc<Drawing>>,
) -> DrawnFrame {
    let mut card = |graph: &Graph, mut style: Style| {
        style.is_folded |= graph.nodes.len() > MOST_STATES;
        Card { style, drawing: draw(graph, style) }
    };
    let mut room = Room { frame: &frame, pane };
    let mut plan = room.textbook(&mut card).unwrap_or_else(|| room.search(&mut card));
    let mut close_ups = 0;
    if room.is_crowded(&plan) {
        let pane = PaneSize { height: pane.height - pane.close_ups, ..pane };
        let lower = Room { pane, ..room };
        let other = lower.search(&mut card);
        // Close-ups are not worth it if they alone keep a picture from being whole.
        if room.cuts(&plan) || !lower.cuts(&other) {
            let fitting = pane.width / (CLOSE_UP_WIDTH * pane.magnification);
            (room, plan, close_ups) =
                (lower, other, (fitting as usize).clamp(2, MOST_CLOSE_UPS));
        }
    }
    let (scale, beside) = (room.scale(&plan), plan.beside);
    let sizes: Vec<Size> = plan.cards.iter().map(|card| card.size(scale)).collect();
    let (globals, locals) = sizes.split_at(frame.globals.len());
    let heights = [globals, locals].map(|cards| pack(&[], cards, false, pane).height);
    let wanted_width = room.wanted_width(&mut card);
    let drawings = plan.cards.into_iter().map(|card| card.drawing).collect();
    DrawnFrame {
        frame,
        drawings,
        scale,
        beside,
        heights,
        close_ups,
        wanted_width,
    }
}

impl Room<'_> {
    /// Whether the page would show close-ups, and most participants are out of view. A
    /// process has its threads instead.
    fn is_crowded(&self, plan: &Plan) -> bool {
        let Room { frame, pane } = self;
        pane.close_ups > 0.0
            && pane.shows_locals
            && !frame.locals.is_empty()
            && frame.context.is_empty()
            && frame.local_types.is_empty()
            && self.excess(&self.pack(plan, self.least())) > CROWDED * pane.height
    }

    fn cuts(&self, plan: &Plan) -> bool {
        self.pack(plan, self.least()).cut > 0.0
    }

    /// The width of the automata in textbook style, with the participants on one row. It
    /// does not depend on the pane's width, because it goes into deciding that.
    fn wanted_width(&self, card: &mut impl FnMut(&Graph, Style) -> Card) -> Option<f64> {
        let Room { frame, pane } = self;
        let mut width = |graphs: &[Graph], is_shown: bool| -> f64 {
            let cards = graphs.iter().filter(|_| is_shown).map(|graph| {
                let is_stacked = graph.role.is_none() && has_long_label(graph);
                card(graph, Style { is_stacked, ..Style::ACROSS })
            });
            cards.map(|card| card.size(TIDY_SCALE * pane.magnification).0).sum()
        };
        let globals = width(&frame.globals, pane.shows_globals);
        let widest = globals.max(width(&frame.locals, pane.shows_locals));
        let has_text = !frame.context.is_empty() || !frame.local_types.is_empty();
        Some(widest).filter(|widest| *widest > 0.0 && !has_text)
    }

    /// The first of the usual plans that fits.
    fn textbook(&self, card: &mut impl FnMut(&Graph, Style) -> Card) -> Option<Plan> {
        let least = self.least();
        let usual = Style::USUAL.into_iter().map(|global| (global, Style::ACROSS));
        let mut plans =
            usual.chain([(Style::DOWN, Style::DOWN)]).map(|(global, local)| {
                let beside = global.runs_down && self.may_stand_beside();
                let mut cards = Vec::new();
                for graph in &self.frame.globals {
                    let is_stacked = global.is_stacked || has_long_label(graph);
                    cards.push(card(graph, Style { is_stacked, ..global }));
                }
                let width =
                    self.pane.width - if beside { cards[0].size(least).0 } else { 0.0 };
                for graph in &self.frame.locals {
                    let usual = card(graph, local);
                    cards.push(if usual.size(least).0 > width {
                        card(graph, Style::DOWN)
                    } else {
                        usual
                    });
                }
                Plan { cards, beside }
            });
        plans.find(|plan| self.fits(plan, least))
    }

    /// Takes the best plan that treats all participants alike, and then improves it one
    /// automaton at a time.
    fn search(&self, card: &mut impl FnMut(&Graph, Style) -> Card) -> Plan {
        let graphs = self.frame.globals.iter().chain(&self.frame.locals);
        let choices: Vec<Vec<Card>> = graphs
            .map(|graph| styles(graph).map(|style| card(graph, style)).collect())
            .collect();
        let (globals, locals) = choices.split_at(self.frame.globals.len());
        let alike = |choices: &[Vec<Card>], at: usize| -> Vec<Card> {
            choices.iter().map(|cards| cards[at % cards.len()].clone()).collect()
        };
        let sides = [false, true]
            .into_iter()
            .filter(|beside| !beside || self.may_stand_beside());
        let best = sides.filter_map(|beside| {
            let pairs = (0..GLOBAL_STYLES)
                .flat_map(|global| (0..LOCAL_STYLES).map(move |local| (global, local)));
            let mut plan = self.cheapest(pairs.map(|(global, local)| Plan {
                cards: [alike(globals, global), alike(locals, local)].concat(),
                beside,
            }))?;
            for (at, cards) in choices.iter().enumerate().cycle().take(2 * choices.len())
            {
                plan = self.cheapest(cards.iter().map(|card| {
                    let mut other = plan.clone();
                    other.cards[at] = card.clone();
                    other
                }))?;
            }
            Some(plan)
        });
        self.cheapest(best).unwrap_or_default()
    }

    fn cheapest(&self, plans: impl Iterator<Item = Plan>) -> Option<Plan> {
        plans.min_by_key(|plan| {
            let tight = self.pack(plan, self.least());
            let tidy = self.pack(plan, TIDY_SCALE * self.pane.magnification);
            let penalties: f64 = plan.cards.iter().map(Card::penalty).sum();
            // A plan that leaves nothing out of view is better than any that does.
            let misses = if self.is_all_in_view(&tight) { 0.0 } else { 1_000.0 };
            let scrolling = self.excess(&tight) + 0.1 * (self.excess(&tidy) + tidy.cut);
            (misses + 20.0 * tight.cut + scrolling + penalties) as u64
        })
    }

    /// The largest scale at which the plan fits.
    fn scale(&self, plan: &Plan) -> f64 {
        let fitting: Vec<f64> = (0..)
            .map(|step| MOST_SCALE * self.pane.magnification - 0.02 * f64::from(step))
            .take_while(|scale| *scale > self.least())
            .filter(|scale| self.fits(plan, *scale))
            .collect();
        // One row of participants is tidier than two, if it costs little.
        let locals = &plan.cards[self.frame.globals.len()..];
        let is_one_row = |scale: &f64| {
            *scale >= TIDY_SCALE * self.pane.magnification
                && locals.iter().map(|card| card.size(*scale).0).sum::<f64>()
                    <= self.pane.width
        };
        let tidy = fitting.iter().copied().find(is_one_row);
        tidy.or(fitting.first().copied()).unwrap_or(self.least())
    }

    fn least(&self) -> f64 {
        LEAST_SCALE * self.pane.magnification
    }

    fn may_stand_beside(&self) -> bool {
        self.frame.globals.len() == 1 && self.pane.shows_globals && self.pane.shows_locals
    }

    fn pack(&self, plan: &Plan, scale: f64) -> Packing {
        let sizes: Vec<Size> = plan.cards.iter().map(|card| card.size(scale)).collect();
        let (globals, locals) = sizes.split_at(self.frame.globals.len());
        let globals = if self.pane.shows_globals { globals } else { &[] };
        let locals = if self.pane.shows_locals { locals } else { &[] };
        pack(globals, locals, plan.beside, self.pane)
    }

    /// How far the pane has to scroll.
    fn excess(&self, packing: &Packing) -> f64 {
        let threads = match self.frame.context.len() {
            0 => 0.0,
            endpoints => ENDPOINT_HEIGHT * (2 + endpoints.min(4)) as f64,
        };
        let types = types_height(self.frame) * self.pane.magnification;
        (threads + types + packing.height - self.pane.height).max(0.0)
    }

    fn is_all_in_view(&self, packing: &Packing) -> bool {
        packing.cut + self.excess(packing) == 0.0
    }

    fn fits(&self, plan: &Plan, scale: f64) -> bool {
        self.is_all_in_view(&self.pack(plan, scale))
    }
}

/// The ways to draw a graph. A window on a large automaton moves at each step, so folding
/// it would only confuse.
fn styles(graph: &Graph) -> impl Iterator<Item = Style> {
    let is_whole = graph.nodes.len() == graph.total;
    (0..if graph.role.is_none() { GLOBAL_STYLES } else { LOCAL_STYLES }).map(
        move |bits| Style {
            runs_down: bits & 1 != 0,
            is_folded: bits & 2 != 0 && is_whole,
            is_stacked: bits & 4 != 0,
        },
    )
}

/// About the height of the two types that stand above the automata of a claim or a binary
/// type. Long ones make the pane scroll instead.
fn types_height(frame: &Frame) -> f64 {
    let lines = frame
        .local_types
        .iter()
        .map(|card| card.written.lines.len().min(8))
        .max();
    lines.map_or(0.0, |lines| 50.0 + 20.0 * lines as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pane(width: f64) -> PaneSize {
        PaneSize {
            width,
            height: 500.0,
            magnification: 1.0,
            code_size: 13.0,
            close_ups: 0.0,
            shows_globals: true,
            shows_locals: true,
        }
    }

    /// One protocol and two participants, whose drawings have the given sizes.
    fn arranged(pane: PaneSize, size: impl Fn(&Graph, Style) -> Size) -> DrawnFrame {
        let local =
            |name: &str| Graph { role: Some(name.to_owned()), ..Graph::default() };
        let frame = Frame {
            globals: vec![Graph::default()],
            locals: vec![local("p"), local("q")],
            ..Frame::default()
        };
        arrange(frame, pane, |graph, style| {
            let (width, height) = size(graph, style);
            Some(Rc::new(Drawing { width, height, ..Drawing::default() }))
        })
    }

    /// Each is `length` pixels long across, half that downwards, and a quarter if folded.
    fn of_length(length: f64) -> impl Fn(&Graph, Style) -> Size {
        move |_, style| {
            let length = if style.is_folded { length / 4.0 } else { length };
            if style.runs_down { (100.0, length / 2.0) } else { (length, 80.0) }
        }
    }

    fn sizes(drawn: &DrawnFrame) -> Vec<Size> {
        drawn
            .drawings
            .iter()
            .flatten()
            .map(|drawing| (drawing.width, drawing.height))
            .collect()
    }

    #[test]
    fn automata_run_across_at_the_largest_scale_that_fits() {
        let short = arranged(pane(700.0), of_length(200.0));
        assert_eq!((short.scale, short.beside), (MOST_SCALE, false));
        assert!((0.95..0.97).contains(&arranged(pane(700.0), of_length(700.0)).scale));
    }

    #[test]
    fn they_turn_downwards_rather_than_become_too_small() {
        let drawn = arranged(pane(700.0), of_length(1000.0));
        assert!(drawn.beside && drawn.scale >= LEAST_SCALE);
        assert_eq!(sizes(&drawn), [(100.0, 500.0); 3]);
    }

    #[test]
    fn only_what_does_not_fit_otherwise_is_folded() {
        let drawn = arranged(pane(700.0), |graph, style| {
            let is_long = graph.role.as_deref() == Some("p");
            of_length(if is_long { 2400.0 } else { 200.0 })(graph, style)
        });
        assert_eq!(sizes(&drawn), [(200.0, 80.0), (600.0, 80.0), (200.0, 80.0)]);
    }

    #[test]
    fn the_pane_scrolls_rather_than_cut_a_picture() {
        let size = |_: &Graph, style: Style| match style.runs_down {
            true => (700.0, 500.0),
            false => (900.0, 100.0),
        };
        let drawn = arranged(pane(700.0), size);
        assert_eq!((sizes(&drawn), drawn.scale), (vec![(700.0, 500.0); 3], LEAST_SCALE));
    }

    #[test]
    fn only_a_crowded_pane_gets_close_ups_and_only_if_pictures_stay_whole() {
        let hall = PaneSize { close_ups: 80.0, ..pane(700.0) };
        let close_ups = |pane, height| arranged(pane, |_, _| (700.0, height)).close_ups;
        assert_eq!(close_ups(hall, 300.0), 3);
        assert_eq!(close_ups(pane(700.0), 300.0), 0);
        assert_eq!(close_ups(hall, 160.0), 0);
        assert_eq!(close_ups(hall, 480.0), 0);
        assert_eq!(close_ups(hall, 900.0), 3);
    }

    #[test]
    fn the_width_that_automata_want_does_not_depend_on_the_pane() {
        let wanted = |width| arranged(pane(width), of_length(200.0)).wanted_width;
        assert_eq!([wanted(250.0), wanted(1_500.0)], [Some(430.0); 2]);
    }

    #[test]
    fn hidden_automata_take_no_room() {
        let size = |_: &Graph, _| (500.0, 300.0);
        let alone = PaneSize { shows_locals: false, ..pane(700.0) };
        assert_eq!(arranged(pane(700.0), size).scale, LEAST_SCALE);
        assert_eq!(arranged(alone, size).scale, MOST_SCALE);
    }
}
