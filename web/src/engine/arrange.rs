//! Chooses how to draw a frame's automata so that all are in view at one readable scale.
//!
//! Textbook style comes first: left to right, with the protocol on a row of its own. Only
//! if that would be too small to read are labels stacked, and then automata turned to run
//! downwards.

use std::rc::Rc;

use rendez_view::{Frame, Graph};

use super::layout::Style;
use crate::jobs::{Drawing, DrawnFrame, PaneSize};

/// Below this scale the text is too small, and the pane scrolls instead.
const LEAST_SCALE: f64 = 0.82;
const TIDY_SCALE: f64 = 0.96;
const MOST_SCALE: f64 = 1.3;
/// What a card's frame and title and the gap after it add to its drawing, and the least
/// width of a card.
const CARD: (f64, f64) = (23.0, 46.0);
const NARROWEST: f64 = 128.0;
/// About what each endpoint adds to the height of a process's threads, which stand above
/// its automata.
const ENDPOINT_HEIGHT: f64 = 42.0;

type Drawings = Vec<Option<Rc<Drawing>>>;

pub fn arrange(
    frame: Frame,
    mut pane: PaneSize,
    mut draw: impl FnMut(&Graph, Style) -> Option<Rc<Drawing>>,
) -> DrawnFrame {
    if !frame.context.is_empty() {
        pane.height -= ENDPOINT_HEIGHT * (2 + frame.context.len().min(4)) as f64;
    }
    let least = LEAST_SCALE * pane.magnification;
    let mut best: Option<(f64, Drawings, bool)> = None;
    // The protocol's style, the participants' style, and whether the protocol stands
    // beside them.
    let plans = [
        (Style::Across, Style::Across, false),
        (Style::Stacked, Style::Across, false),
        (Style::Down, Style::Across, true),
        (Style::Down, Style::Down, true),
    ];
    for (global, local, beside) in plans {
        let beside = beside && frame.globals.len() == 1;
        let mut drawings: Drawings =
            frame.globals.iter().map(|graph| draw(graph, global)).collect();
        let width = pane.width - if beside { size(&drawings[0], least).0 } else { 0.0 };
        for graph in &frame.locals {
            let drawing = draw(graph, local);
            drawings.push(if size(&drawing, least).0 > width {
                draw(graph, Style::Down)
            } else {
                drawing
            });
        }
        let overflow = overflow(&drawings, frame.globals.len(), beside, least, pane);
        if best.as_ref().is_none_or(|(least, ..)| overflow < 0.9 * least) {
            best = Some((overflow, drawings, beside));
        }
        if overflow == 0.0 {
            break;
        }
    }
    let (_, drawings, beside) = best.unwrap_or_default();
    let scales = (0..)
        .map(|step| MOST_SCALE * pane.magnification - 0.02 * f64::from(step))
        .take_while(|scale| *scale > least);
    let fitting: Vec<f64> = scales
        .filter(|scale| {
            overflow(&drawings, frame.globals.len(), beside, *scale, pane) == 0.0
        })
        .collect();
    // One row of participants is tidier than two, if it costs little.
    let locals = &drawings[frame.globals.len()..];
    let is_one_row = |scale: &&f64| {
        **scale >= TIDY_SCALE * pane.magnification
            && locals.iter().map(|it| size(it, **scale).0).sum::<f64>() <= pane.width
    };
    let scale = *fitting.iter().find(is_one_row).or(fitting.first()).unwrap_or(&least);
    DrawnFrame { frame, drawings, scale, beside }
}

fn size(drawing: &Option<Rc<Drawing>>, scale: f64) -> (f64, f64) {
    drawing.as_ref().map_or((NARROWEST, CARD.1), |it| {
        ((it.width * scale + CARD.0).max(NARROWEST), it.height * scale + CARD.1)
    })
}

/// By how much the cards miss the pane. Scrolling sideways counts as much worse than
/// scrolling down.
fn overflow(
    drawings: &Drawings,
    globals: usize,
    beside: bool,
    scale: f64,
    pane: PaneSize,
) -> f64 {
    let (globals, locals) = drawings.split_at(globals);
    let column = if beside { size(&globals[0], scale) } else { (0.0, 0.0) };
    let (top, rest) = (
        shelves(globals, scale, pane.width),
        shelves(locals, scale, pane.width - column.0),
    );
    let height = if beside { column.1.max(rest.1) } else { top.1 + rest.1 };
    10.0 * (top.0 + rest.0) + (height - pane.height).max(0.0)
}

/// Fills rows from the left, as the page does. Gives how far cards stick out sideways,
/// and the height.
fn shelves(drawings: &[Option<Rc<Drawing>>], scale: f64, width: f64) -> (f64, f64) {
    let (mut excess, mut above, mut row) = (0.0, 0.0, (0.0, 0.0f64));
    for card in drawings.iter().map(|drawing| size(drawing, scale)) {
        if row.0 + card.0 > width {
            (above, row) = (above + row.1, (0.0, 0.0));
        }
        (excess, row) =
            (excess + (card.0 - width).max(0.0), (row.0 + card.0, row.1.max(card.1)));
    }
    (excess, above + row.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One protocol and two participants, each `length` pixels long in whichever
    /// direction it runs.
    fn arranged(length: f64, width: f64) -> DrawnFrame {
        let frame = Frame {
            globals: vec![Graph::default()],
            locals: vec![Graph::default(); 2],
            ..Frame::default()
        };
        arrange(
            frame,
            PaneSize { width, height: 500.0, magnification: 1.0 },
            |_, style| {
                let (width, height) = if style == Style::Down {
                    (100.0, length / 2.0)
                } else {
                    (length, 80.0)
                };
                Some(Rc::new(Drawing {
                    width,
                    height,
                    is_stacked: false,
                    nodes: vec![],
                    edges: vec![],
                }))
            },
        )
    }

    #[test]
    fn automata_run_across_at_the_largest_scale_that_fits() {
        assert_eq!(
            (arranged(200.0, 700.0).scale, arranged(200.0, 700.0).beside),
            (MOST_SCALE, false)
        );
        assert!((0.95..0.97).contains(&arranged(700.0, 700.0).scale));
    }

    #[test]
    fn they_turn_downwards_rather_than_become_too_small() {
        let drawn = arranged(1000.0, 700.0);
        assert!(
            drawn.beside
                && drawn.scale >= LEAST_SCALE
                && drawn.drawings.iter().flatten().all(|it| it.width == 100.0)
        );
    }
}
