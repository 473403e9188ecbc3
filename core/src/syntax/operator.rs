//! The operators of expressions: how they are spelt, and how tightly they bind.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
}

/// How tightly an operator binds. The levels are in order from the loosest to the
/// tightest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Or => "or",
            Operator::And => "and",
            Operator::Not => "not",
            Operator::Equal => "==",
            Operator::Unequal => "!=",
            Operator::Less => "<",
            Operator::AtMost => "<=",
            Operator::Greater => ">",
            Operator::AtLeast => ">=",
            Operator::Add => "+",
            Operator::Subtract | Operator::Negate => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
        }
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Operator::Or => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Not => Precedence::Not,
            Operator::Equal
            | Operator::Unequal
            | Operator::Less
            | Operator::AtMost
            | Operator::Greater
            | Operator::AtLeast => Precedence::Comparison,
            Operator::Add | Operator::Subtract => Precedence::Sum,
            Operator::Multiply | Operator::Divide | Operator::Remainder => {
                Precedence::Product
            }
            Operator::Negate => Precedence::Sign,
        }
    }

    pub fn gives_integer(self) -> bool {
        self.precedence() >= Precedence::Sum
    }

    /// Writes the operator applied to its operands. Each operand is given as its text and
    /// its outermost operator, which decides whether it needs brackets.
    pub fn write(
        self,
        operands: impl Iterator<Item = (String, Option<Operator>)>,
    ) -> String {
        let own = self.precedence();
        let bracketed = operands.enumerate().map(|(at, (text, inner))| {
            let chains = at == 0 && own != Precedence::Comparison;
            match inner.map(Operator::precedence) {
                Some(inner) if inner < own || inner == own && !chains => {
                    format!("({text})")
                }
                _ => text,
            }
        });
        let joined = bracketed
            .collect::<Vec<String>>()
            .join(&format!(" {} ", self.symbol()));
        match self {
            Operator::Not => format!("not {joined}"),
            Operator::Negate => format!("-{joined}"),
            _ => joined,
        }
    }
}
