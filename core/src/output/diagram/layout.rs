//! What every drawing of a diagram needs to know: its boxes, and the room between its
//! lifelines.

use super::{Diagram, Operator, Row};

/// One box of a diagram, such as an `alt` or a `loop`.
#[derive(Debug, Clone, PartialEq)]
pub struct Enclosure {
    pub operator: Operator,
    /// The rows of its top, its dividers and its bottom.
    pub borders: Vec<usize>,
    /// How many boxes it lies in.
    pub depth: usize,
}

impl Diagram {
    /// The boxes, each before those inside it.
    pub fn enclosures(&self) -> Vec<Enclosure> {
        let (mut boxes, mut open) = (Vec::<Enclosure>::new(), Vec::new());
        for (at, row) in self.rows.iter().enumerate() {
            let owner = match row {
                Row::Open(operator, _) => {
                    boxes.push(Enclosure {
                        operator: *operator,
                        borders: Vec::new(),
                        depth: open.len(),
                    });
                    open.push(boxes.len() - 1);
                    open.last().copied()
                }
                Row::Divider(_) => open.last().copied(),
                Row::Close => open.pop(),
                Row::Message(_) | Row::State(..) | Row::Jump(..) => None,
            };
            if let Some(owner) = owner {
                boxes[owner].borders.push(at);
            }
        }
        boxes
    }

    /// For each row, the words of the `else` that starts there, if one does.
    pub fn sections(&self) -> Vec<Option<String>> {
        let mut sections = vec![None; self.rows.len()];
        for Enclosure { operator, borders, .. } in self.enclosures() {
            for border in borders {
                if let Row::Divider(condition) = &self.rows[border] {
                    sections[border] = operator.section(condition);
                }
            }
        }
        sections
    }

    /// The room to the right of the last lifeline that its arrows to itself ask for.
    pub fn overhang(&self, label: impl Fn(&str) -> f64) -> f64 {
        let rooms = self.rows.iter().filter_map(|row| match row {
            Row::Message(arrow)
                if arrow.from.min(arrow.to) + 1 == self.lifelines.len() =>
            {
                Some(label(&arrow.message()))
            }
            _ => None,
        });
        rooms.fold(0.0, f64::max)
    }

    /// The row of each of [`Diagram::places`].
    #[cfg(feature = "playground")]
    pub fn targets(&self) -> Vec<usize> {
        let mut targets = vec![0; self.places.len()];
        for (at, row) in self.rows.iter().enumerate() {
            if let Row::State(place, _) | Row::Open(Operator::Rec(place), _) = row {
                targets[*place] = at;
            }
        }
        targets
    }

    /// Each lifeline's distance from the first, so that its name and each arrow's label
    /// have the room that `name` and `label` ask for. The label of an arrow from a lifeline
    /// to itself stands to the right of that.
    pub fn columns(
        &self,
        name: impl Fn(&str) -> f64,
        label: impl Fn(&str) -> f64,
    ) -> Vec<f64> {
        let mut needs = vec![Vec::new(); self.lifelines.len()];
        for (left, pair) in self.lifelines.windows(2).enumerate() {
            needs[left + 1].push((left, (name(&pair[0]) + name(&pair[1])) / 2.0));
        }
        for row in &self.rows {
            if let Row::Message(arrow) = row {
                let left = arrow.from.min(arrow.to);
                if let Some(needs) = needs.get_mut(arrow.from.max(arrow.to).max(left + 1))
                {
                    needs.push((left, label(&arrow.message())));
                }
            }
        }
        let mut columns: Vec<f64> = Vec::new();
        for needs in needs {
            columns.push(
                needs
                    .iter()
                    .map(|(left, room)| columns[*left] + room)
                    .fold(0.0, f64::max),
            );
        }
        columns
    }
}
