//! The participants and the messages of one item.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::automata::Letter;
use crate::base::diagnostic::Span;
use crate::base::prose;
use crate::model::run::Step;
use crate::syntax::print::{self, RoleName};
use crate::syntax::tree::{Outcome, Sort};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Role(pub u32);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Message {
    pub from: Role,
    pub to: Role,
    pub label: String,
    pub payload: Vec<Sort>,
    /// If it is a diagram's hidden step, the outcome that it picks or tells.
    pub hidden: Option<Outcome>,
}

/// A message's fields, borrowed.
type MessageParts<'a> = (Role, Role, &'a str, &'a [Sort], Option<Outcome>);

/// The participants and messages of an item. Roles and letters are numbered in the order
/// in which the source first mentions them.
#[derive(Debug, Clone, Default)]
pub struct Alphabet {
    names: Vec<String>,
    roles: FxHashMap<String, Role>,
    messages: Vec<Message>,
    /// The letters that [`Alphabet::find`] finds, each beside its message's hash.
    letters: HashTable<(u64, Letter)>,
    /// Each letter's sender and receiver again, packed for the inner loops.
    ends: Vec<[Role; 2]>,
    has_payloads: bool,
    has_hidden_steps: bool,
    /// Whether its two roles are the ends of a binary type, whose names mean nothing.
    is_binary: bool,
}

/// A set of roles, as bits that can go into a search's key.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct RoleSet(pub Vec<u32>);

impl Role {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Message {
    fn parts(&self) -> MessageParts<'_> {
        let Message { from, to, label, payload, hidden } = self;
        (*from, *to, label, payload, *hidden)
    }
}

impl Alphabet {
    pub fn binary(ends: [&str; 2]) -> Alphabet {
        let mut alphabet = Alphabet { is_binary: true, ..Alphabet::default() };
        ends.into_iter().for_each(|name| _ = alphabet.add_role(name));
        alphabet
    }

    pub fn is_binary(&self) -> bool {
        self.is_binary
    }

    pub fn has_payloads(&self) -> bool {
        self.has_payloads
    }

    pub fn letter(&self, message: &Message) -> Option<Letter> {
        self.find(message.parts())
    }

    /// As `letter`, for a caller that would otherwise copy the parts into a message.
    pub fn find(&self, parts: MessageParts) -> Option<Letter> {
        self.find_hashed(FxBuildHasher.hash_one(parts), parts)
    }

    fn find_hashed(&self, hash: u64, parts: MessageParts) -> Option<Letter> {
        let is_it = |(_, letter): &(u64, Letter)| self.message(*letter).parts() == parts;
        self.letters.find(hash, is_it).map(|(_, letter)| *letter)
    }

    pub fn add_role(&mut self, name: &str) -> Role {
        self.role(name).unwrap_or_else(|| {
            let role = Role(self.names.len() as u32);
            self.names.push(name.to_owned());
            self.roles.insert(name.to_owned(), role);
            role
        })
    }

    /// Lets `role` be found by `name` too. If the name `is_shown`, the role goes by it from
    /// now on.
    pub fn add_alias(&mut self, role: Role, name: &str, is_shown: bool) {
        self.roles.insert(name.to_owned(), role);
        if is_shown {
            self.names[role.index()] = name.to_owned();
        }
    }

    pub fn add_letter(&mut self, message: Message) -> Letter {
        self.has_payloads |= !message.payload.is_empty();
        let hash = FxBuildHasher.hash_one(message.parts());
        self.find_hashed(hash, message.parts()).unwrap_or_else(|| {
            let letter = self.add_copy(message);
            self.letters.insert_unique(hash, (hash, letter), |(hash, _)| *hash);
            letter
        })
    }

    /// Adds a letter that cannot be looked up, even if another reads the same.
    pub fn add_copy(&mut self, message: Message) -> Letter {
        self.has_hidden_steps |= message.hidden.is_some();
        self.ends.push([message.from, message.to]);
        self.messages.push(message);
        Letter(self.messages.len() as u32 - 1)
    }

    /// Adds all of `other`, and gives what each of its letters is called here.
    pub fn absorb(&mut self, other: &Alphabet) -> Vec<Letter> {
        let roles: Vec<Role> = match self.is_binary {
            true => self.roles().collect(),
            false => other.names.iter().map(|name| self.add_role(name)).collect(),
        };
        let rename = |message: &Message| Message {
            from: roles[message.from.index()],
            to: roles[message.to.index()],
            ..message.clone()
        };
        other
            .messages
            .iter()
            .map(|message| self.add_letter(rename(message)))
            .collect()
    }

    pub fn role(&self, name: &str) -> Option<Role> {
        self.roles.get(name).copied()
    }

    pub fn role_count(&self) -> usize {
        self.names.len()
    }

    pub fn roles(&self) -> impl ExactSizeIterator<Item = Role> + use<> {
        (0..self.names.len() as u32).map(Role)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn name(&self, role: Role) -> &str {
        &self.names[role.index()]
    }

    pub fn letter_count(&self) -> usize {
        self.messages.len()
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> + use<> {
        (0..self.messages.len() as u32).map(Letter)
    }

    pub fn message(&self, letter: Letter) -> &Message {
        &self.messages[letter.index()]
    }

    /// The sender and the receiver.
    #[inline]
    pub fn ends(&self, letter: Letter) -> [Role; 2] {
        self.ends[letter.index()]
    }

    /// Whether `letter` is a private decision, which is from and to whoever takes it.
    #[inline]
    pub fn is_pick(&self, letter: Letter) -> bool {
        let [from, to] = self.ends(letter);
        from == to
    }

    /// Whether `letter` is a step that a diagram's directive stands for, and that is never
    /// shown.
    pub fn is_hidden(&self, letter: Letter) -> bool {
        self.hidden(letter).is_some()
    }

    /// The outcome that `letter` picks or tells, if it is hidden.
    #[inline]
    pub fn hidden(&self, letter: Letter) -> Option<Outcome> {
        self.has_hidden_steps.then(|| self.message(letter).hidden)?
    }

    pub fn has_picks(&self) -> bool {
        self.letters().any(|letter| self.is_pick(letter))
    }

    /// Those who take part in `letter`, each once.
    pub fn participants(
        &self,
        letter: Letter,
    ) -> impl Iterator<Item = Role> + Clone + use<> {
        let [from, to] = self.ends(letter);
        std::iter::once(from).chain((to != from).then_some(to))
    }

    /// Whether `letter` is a message to `role`. A pick is a message to nobody.
    #[inline]
    pub fn is_received_by(&self, letter: Letter, role: Role) -> bool {
        let [from, to] = self.ends(letter);
        to == role && from != role
    }

    #[inline]
    pub fn involves(&self, letter: Letter, role: Role) -> bool {
        self.ends(letter).contains(&role)
    }

    /// The participant of `letter` that is not `role`, or for a pick `role` itself.
    pub fn partner(&self, letter: Letter, role: Role) -> Role {
        let [from, to] = self.ends(letter);
        if from == role { to } else { from }
    }

    #[inline]
    pub fn independent(&self, a: Letter, b: Letter) -> bool {
        let [from, to] = self.ends(a);
        !self.involves(b, from) && !self.involves(b, to)
    }

    /// Each letter that differs from an earlier one only in its payload, beside that
    /// earlier one.
    pub fn payload_variants(&self) -> Vec<[Letter; 2]> {
        let mut firsts = FxHashMap::default();
        let with_first = self.letters().filter(|_| self.has_payloads).map(|letter| {
            [
                letter,
                *firsts
                    .entry((self.ends(letter), &self.message(letter).label))
                    .or_insert(letter),
            ]
        });
        with_first.filter(|[letter, first]| letter != first).collect()
    }

    /// The payload variants, with a place where each is written.
    pub fn payload_clashes(
        &self,
        mentions: &[(Letter, Span)],
    ) -> Vec<([Letter; 2], [Span; 2])> {
        let variants = self.payload_variants();
        let places: FxHashMap<Letter, Span> = mentions
            .iter()
            .rev()
            .filter(|_| !variants.is_empty())
            .copied()
            .collect();
        let placed = variants.into_iter().filter_map(|letters| {
            let [here, first] = letters.map(|letter| places.get(&letter).copied());
            Some((letters, [here.or(first)?, first.or(here)?]))
        });
        placed.collect()
    }

    pub fn step(&self, letter: Letter) -> Step {
        let message = self.message(letter);
        Step {
            from: self.name(message.from).to_owned(),
            to: self.name(message.to).to_owned(),
            label: message.label.clone(),
            payload: message.payload.iter().map(Sort::plain).collect(),
            ..Step::default()
        }
    }

    pub fn steps(&self, word: &[Letter]) -> Vec<Step> {
        word.iter().map(|letter| self.step(*letter)).collect()
    }

    /// The label and payload, as in `order(int)`, or for a pick `x = true`. Names are
    /// shown as they are, without quotes.
    pub fn label(&self, letter: Letter) -> String {
        let Message { label, payload, .. } = self.message(letter);
        let payload: Vec<String> = payload.iter().map(Sort::plain).collect();
        match self.is_pick(letter) {
            true => prose::pick(label, &payload),
            false => prose::message(label, &payload),
        }
    }

    /// `p → q : m`, or as `owner` sees it, `q!m` or `p?m`. A pick is `p picks x = 1`
    /// to everyone.
    pub fn show(&self, letter: Letter, owner: Option<Role>) -> String {
        self.spell(letter, owner, |role| self.name(role).to_owned(), &self.label(letter))
    }

    /// As `show`, with quotes wherever the parser needs them.
    pub fn notation(&self, letter: Letter, owner: Option<Role>) -> String {
        let message = self.message(letter);
        let label = match &message.payload[..] {
            [value] if self.is_pick(letter) => {
                format!("{} : {{ {value} }}", message.label)
            }
            payload => print::message(&message.label, payload.iter()),
        };
        self.spell(letter, owner, |role| RoleName(self.name(role)).to_string(), &label)
    }

    /// As `notation`, but with quotes round `w[1]` too, for a reader that has no families.
    pub fn quoted(&self, letter: Letter, owner: Option<Role>) -> String {
        let message = self.message(letter);
        let label = print::message(&message.label, message.payload.iter());
        self.spell(
            letter,
            owner,
            |role| print::Quoted(self.name(role)).to_string(),
            &label,
        )
    }

    /// As `show`, with this `label`, and with each participant called by its `name`.
    pub fn spell(
        &self,
        letter: Letter,
        owner: Option<Role>,
        name: impl Fn(Role) -> String,
        label: &str,
    ) -> String {
        let [from, to] = self.ends(letter);
        match owner {
            _ if from == to => format!("{} picks {label}", name(from)),
            None => format!("{} → {} : {label}", name(from), name(to)),
            Some(owner) if self.is_binary => {
                format!("{}{label}", if owner == from { '!' } else { '?' })
            }
            Some(owner) if owner == from => format!("{}!{label}", name(to)),
            Some(_) => format!("{}?{label}", name(from)),
        }
    }

    /// A word, with its middle left out if it is long.
    pub fn show_word(&self, word: &[Letter]) -> String {
        const EACH_END: usize = 4;
        let join = |letters: &[Letter]| {
            letters
                .iter()
                .map(|letter| self.show(*letter, None))
                .collect::<Vec<_>>()
                .join(" . ")
        };
        match word.len() {
            0 => "end".to_owned(),
            length if length <= 2 * EACH_END + 1 => join(word),
            length => format!(
                "{} . … . {}",
                join(&word[..EACH_END]),
                join(&word[length - EACH_END..])
            ),
        }
    }
}

impl RoleSet {
    pub fn empty(alphabet: &Alphabet) -> RoleSet {
        RoleSet(vec![0; alphabet.role_count().div_ceil(32)])
    }

    #[inline]
    pub fn contains(&self, role: Role) -> bool {
        self.0[role.index() / 32] >> (role.0 % 32) & 1 == 1
    }

    /// Adds `role`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, role: Role) -> bool {
        let is_new = !self.contains(role);
        self.0[role.index() / 32] |= 1 << (role.0 % 32);
        is_new
    }

    pub fn retain(&mut self, keep: impl Fn(Role) -> bool) {
        for (word, base) in self.0.iter_mut().zip((0..).step_by(32)) {
            let mut rest = *word;
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                *word &= !(u32::from(!keep(Role(base + bit))) << bit);
            }
        }
    }

    pub fn is_subset(&self, other: &RoleSet) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own & !other == 0)
    }

    pub fn with(mut self, roles: [Role; 2]) -> RoleSet {
        for role in roles {
            self.insert(role);
        }
        self
    }

    #[inline]
    pub fn avoids(&self, [from, to]: [Role; 2]) -> bool {
        !self.contains(from) && !self.contains(to)
    }
}
