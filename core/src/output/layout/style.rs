//! The ways to draw an automaton, and lengths that hold whichever way it runs.

/// A point or a size, measured along the direction of reading and across it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pair {
    pub along: f64,
    pub across: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub runs_down: bool,
    /// Whether a global label takes two lines, and so is narrower.
    pub is_stacked: bool,
    /// Whether each straight run of messages is one edge.
    pub is_folded: bool,
}

impl Style {
    /// As a textbook draws it: from left to right, with each message on one line.
    pub const ACROSS: Style = Style {
        runs_down: false,
        is_stacked: false,
        is_folded: false,
    };
    pub const STACKED: Style = Style { is_stacked: true, ..Style::ACROSS };
    pub const DOWN: Style = Style { runs_down: true, ..Style::ACROSS };

    /// The styles to try before anything is folded, from the plainest on.
    pub const USUAL: [Style; 3] = [Style::ACROSS, Style::STACKED, Style::DOWN];

    /// A width and a height, as lengths along and across a picture in this style.
    pub fn turned(self, (width, height): (f64, f64)) -> Pair {
        match self.runs_down {
            true => Pair { along: height, across: width },
            false => Pair { along: width, across: height },
        }
    }

    /// The width and the height that [`Style::turned`] makes this pair of.
    pub fn upright(self, Pair { along, across }: Pair) -> (f64, f64) {
        if self.runs_down { (across, along) } else { (along, across) }
    }
}
