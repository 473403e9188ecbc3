//! A typing derivation, as proof trees that fit the pane.

use rendez::playground::typeset::{self, Derivation, Room};
use rendez::playground::{ItemId, Program};

use crate::Request;

/// A higher tree is cut, so that it can be seen whole.
const MOST_HEIGHT: usize = 26;
const MOST_LINES: usize = 600;

/// The derivations of a process and of the definitions that it uses.
pub fn derivation(program: &Program, item: ItemId, request: &Request) -> Derivation {
    let room = Room {
        width: request.width(),
        height: MOST_HEIGHT,
        lines: MOST_LINES * (1 + request.more),
    };
    typeset::derivation(program, item, request.notation, room)
}
