//! Text that knows what its pieces are, and where it may be broken into lines.

use serde::{Deserialize, Serialize};

/// No line is indented by more than this part of the width.
const DEEPEST_INDENT: f64 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Brackets, dots and spaces.
    Punctuation,
    /// `!`, `?`, `⊕`, `&`, `+`, `|` and `⊢`.
    Operator,
    Keyword,
    Role,
    Label,
    Sort,
    /// The name of a session, a variable, a definition or a protocol.
    Name,
    Literal,
    /// Part of an expression or a type, as the user wrote it.
    Words,
    /// An ASCII letter, perhaps with a number after it: a recursion variable, or the name
    /// that Rendez gave to a type, a process or a derivation.
    Variable,
}

/// What a piece stands for in a [`LocalType`](super::local::LocalType), so that the page
/// can show where a run is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    /// The choice or the end at a place.
    Place(usize),
    /// One of a place's branches.
    Branch(usize, usize),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    pub kind: Kind,
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mark: Option<Mark>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// The indent, in characters.
    pub indent: usize,
    pub pieces: Vec<Piece>,
}

/// Text that has not been broken into lines yet.
#[derive(Default)]
pub struct Text {
    tokens: Vec<Token>,
    length: usize,
    /// The mark that each piece gets as it is added.
    pub(super) mark: Option<Mark>,
}

enum Token {
    Piece(Piece),
    /// Starts a group. A group goes on one line if it fits there, unless it `is_spread`.
    Open {
        is_spread: bool,
    },
    Close,
    Break(Break),
}

#[derive(Clone, Copy)]
struct Break {
    /// The indent of the new line, counted from that of the line on which its group
    /// starts.
    indent: usize,
    /// Whether the break is written as a space when it does not start a new line.
    is_space: bool,
    /// Whether the break starts a new line only when the line is full. Any other break
    /// does so whenever its group is broken.
    is_lazy: bool,
    /// An operator that follows it, and hangs out to the left of a new line.
    operator: Option<&'static str>,
}

impl Line {
    pub fn width(&self) -> usize {
        self.indent
            + self
                .pieces
                .iter()
                .map(|piece| piece.text.chars().count())
                .sum::<usize>()
    }
}

impl std::fmt::Display for Line {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:1$}", "", self.indent)?;
        self.pieces.iter().try_for_each(|piece| out.write_str(&piece.text))
    }
}

impl Token {
    /// The characters that the token takes on a line that is not broken.
    fn width(&self) -> usize {
        match self {
            Token::Piece(piece) => piece.text.chars().count(),
            Token::Break(Break { is_space, operator, .. }) => {
                usize::from(*is_space) + operator.map_or(0, |_| 2)
            }
            Token::Open { .. } | Token::Close => 0,
        }
    }
}

impl Text {
    /// The width that the text would have on one line.
    pub fn length(&self) -> usize {
        self.length
    }

    fn push(&mut self, token: Token) {
        self.length += token.width();
        self.tokens.push(token);
    }

    pub fn put(&mut self, kind: Kind, text: impl Into<String>) {
        self.push(Token::Piece(Piece { kind, text: text.into(), mark: self.mark }));
    }

    pub fn punctuate(&mut self, text: &str) {
        self.put(Kind::Punctuation, text);
    }

    pub fn open(&mut self, is_spread: bool) {
        self.push(Token::Open { is_spread });
    }

    pub fn close(&mut self) {
        self.push(Token::Close);
    }

    /// Adds a space, which becomes a new line if what follows does not fit.
    pub fn space(&mut self, indent: usize) {
        let (is_space, is_lazy) = (true, true);
        self.push(Token::Break(Break { indent, is_space, is_lazy, operator: None }));
    }

    /// Lets a word be broken here, if it does not fit even on a line of its own.
    pub fn last_resort(&mut self, indent: usize) {
        let (is_space, is_lazy) = (false, true);
        self.push(Token::Break(Break { indent, is_space, is_lazy, operator: None }));
    }

    /// Adds a break that starts a new line if the open group does not go on one line.
    pub fn split(&mut self, indent: usize, is_space: bool) {
        let is_lazy = false;
        self.push(Token::Break(Break { indent, is_space, is_lazy, operator: None }));
    }

    /// Adds `count` operands with `operator` between them. Each gets a line of its own if
    /// they do not fit on one.
    pub fn infix(
        &mut self,
        operator: &'static str,
        count: usize,
        Style { is_bracketed, is_spread }: Style,
        mut operand: impl FnMut(&mut Text, usize),
    ) {
        self.open(is_spread);
        if is_bracketed {
            self.punctuate("(");
        }
        for at in 0..count {
            self.push(Token::Break(Break {
                indent: if is_bracketed { 4 } else { 2 },
                is_space: at > 0,
                is_lazy: false,
                operator: (at > 0).then_some(operator),
            }));
            operand(self, at);
        }
        if is_bracketed {
            self.split(0, false);
            self.punctuate(")");
        }
        self.close();
    }

    /// Breaks the text into lines of at most `width` characters, unless a word is longer.
    pub fn lines(self, width: usize) -> Vec<Line> {
        let needs = self.needs();
        let (mut lines, mut line) = (Vec::new(), Line::default());
        let (mut column, mut margin) = (0, 0);
        // For each open group, the margin where it started and whether it is broken.
        let mut groups = vec![(0, true)];
        for (token, need) in self.tokens.into_iter().zip(needs) {
            let (start, is_broken) = groups[groups.len() - 1];
            let is_full = column + need > width;
            match token {
                Token::Open { is_spread } => groups.push((margin, is_spread || is_full)),
                Token::Close => _ = groups.pop(),
                Token::Piece(piece) => {
                    column += piece.text.chars().count();
                    line.pieces.push(piece);
                }
                Token::Break(Break { indent, is_space, is_lazy, operator }) => {
                    let mut put = Vec::new();
                    if is_broken && (is_full || !is_lazy) {
                        margin = (start + indent)
                            .min((DEEPEST_INDENT * width as f64) as usize);
                        // A first operand may be in its column already.
                        if !is_space && column == margin {
                            continue;
                        }
                        lines.extend((!line.pieces.is_empty()).then_some(line));
                        column = margin.saturating_sub(operator.map_or(0, |_| 2));
                        line = Line { indent: column, pieces: Vec::new() };
                    } else if is_space {
                        put.push((Kind::Punctuation, " "));
                    }
                    if let Some(operator) = operator {
                        put.extend([
                            (Kind::Operator, operator),
                            (Kind::Punctuation, " "),
                        ]);
                    }
                    for (kind, text) in put {
                        column += 1;
                        line.pieces.push(Piece {
                            kind,
                            text: text.to_owned(),
                            mark: None,
                        });
                    }
                }
            }
        }
        lines.push(line);
        lines
    }

    /// The width that each token needs on its line. A group needs the width from its
    /// start to the first break after its end, and a break that to the next break. A
    /// group with a spread group in it fits on no line.
    fn needs(&self) -> Vec<usize> {
        const ENDLESS: usize = usize::MAX / 2;
        let mut needs = vec![0; self.tokens.len()];
        // Widths are counted back from the end of the text.
        let (mut rest, mut next_break) = (0, 0);
        let mut groups: Vec<(usize, bool)> = Vec::new();
        for (token, need) in self.tokens.iter().zip(&mut needs).rev() {
            rest += token.width();
            match token {
                Token::Piece(_) => {}
                Token::Break(Break { is_space: false, is_lazy: true, .. }) => {
                    *need = rest - next_break;
                }
                Token::Break(_) => {
                    *need = rest - std::mem::replace(&mut next_break, rest)
                }
                Token::Close => groups.push((next_break, false)),
                Token::Open { is_spread } => {
                    let (end, holds_spread) = groups.pop().unwrap_or_default();
                    *need = if holds_spread { ENDLESS } else { rest - end };
                    if let Some(outer) = groups.last_mut() {
                        outer.1 |= holds_spread || *is_spread;
                    }
                }
            }
        }
        needs
    }
}

/// How [`Text::infix`] sets its operands.
#[derive(Clone, Copy)]
pub struct Style {
    pub is_bracketed: bool,
    /// Whether each operand gets a line even if all would fit on one.
    pub is_spread: bool,
}
