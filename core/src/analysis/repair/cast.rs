//! The participants as a protocol's text names them, such as `p`, `w[i]` or a parameter, and
//! where in the text each can be named.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ids::id;
use crate::model::document::Model;
use crate::model::protocol::{Alphabet, Role};
use crate::syntax::print::RoleName;
use crate::syntax::tree::{Domain, DomainKind, ItemId, Name, Party, Value};

id! {
    /// An index into [`Cast::members`]. The first are the protocol's roles, in their order.
    Who
}

id! {
    /// An index into [`Cast::variables`].
    VariableId
}

/// The variables that are in scope at some place, the outermost first.
pub type Scope = [VariableId];

/// Participants and values have separate names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Participants,
    Values,
}

/// A value that has a name, or a parameter that stands for a participant.
pub struct Variable {
    pub name: String,
    pub namespace: Namespace,
    /// Whether anything after its binder mentions it.
    pub is_read: bool,
    /// Its domain, if that is a range.
    range: Option<Range>,
}

#[derive(Clone)]
struct Range {
    text: String,
    reads: Vec<Read>,
}

/// A name in some text, with the variable that it means there. A constant and a fixed
/// participant have none. The text means the same wherever its names do.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Read(Namespace, String, Option<VariableId>);

#[derive(Clone)]
pub struct Member {
    /// As it is shown, which is without quotes.
    pub name: String,
    /// Those whom it stands for, with one value or another.
    pub roles: Vec<Role>,
    /// Whether the text has it, or has the family that it is. A role such as `w[2]` may only
    /// come up in the unfolding.
    pub is_written: bool,
    /// As it is written before its index, and that index. Several indices stay in the stem.
    stem: String,
    index: Option<String>,
    /// With this, it stands for a whole family at once, and its index is a new variable that
    /// runs through the range.
    range: Option<String>,
    reads: Vec<Read>,
}

/// What tells members apart: their text, their range, and the meanings of their names.
type Identity = (String, Option<String>, Vec<Option<VariableId>>);

pub struct Cast {
    pub members: Vec<Member>,
    pub variables: Vec<Variable>,
    numbers: FxHashMap<Identity, Who>,
    /// The roles that the participant who is written at each offset unfolds to.
    unfolded: FxHashMap<usize, FxHashSet<Role>>,
    /// The pairs that some written message is between, and that are therefore different.
    partners: FxHashSet<[Who; 2]>,
}

impl Member {
    pub fn is_family(&self) -> bool {
        self.range.is_some()
    }

    /// Whether it is the same participant wherever it is written.
    pub fn is_fixed(&self) -> bool {
        !self.is_family()
            && self.reads.iter().all(|Read(.., variable)| variable.is_none())
    }

    pub fn depends_on(&self, variable: VariableId) -> bool {
        self.reads.iter().any(|read| read.2 == Some(variable))
    }

    fn text(&self, index: Option<&str>) -> String {
        match index.or(self.index.as_deref()) {
            Some(index) => format!("{}[{index}]", self.stem),
            None => self.stem.clone(),
        }
    }
}

impl Cast {
    /// A cast of the roles of `item` alone.
    pub fn new(model: &Model, item: ItemId, alphabet: &Alphabet) -> Cast {
        let mut cast = Cast {
            members: Vec::new(),
            variables: Vec::new(),
            numbers: FxHashMap::default(),
            unfolded: FxHashMap::default(),
            partners: FxHashSet::default(),
        };
        for (role, name) in alphabet.roles().zip(alphabet.names()) {
            let text = RoleName(name).to_string();
            let indexed = text.strip_suffix(']').and_then(|rest| rest.split_once('['));
            let single = indexed.filter(|(_, index)| !index.contains('['));
            let family = indexed.map_or(name, |(family, _)| family);
            cast.add(Member {
                name: name.to_owned(),
                roles: vec![role],
                is_written: false,
                stem: single.map_or(&*text, |(stem, _)| stem).to_owned(),
                index: single.map(|(_, index)| index.to_owned()),
                range: None,
                reads: vec![Read(Namespace::Participants, family.to_owned(), None)],
            });
        }
        let items = model.with_used(item).into_iter();
        let bodies = items.flat_map(|item| model.tree.items[item].kind.bodies());
        let actions = bodies.flat_map(|body| body.actions());
        for name in actions.flat_map(|action| action.from.iter().chain(&action.to)) {
            cast.unfolded
                .entry(name.span.start)
                .or_default()
                .extend(alphabet.role(&name.text));
        }
        cast
    }

    fn add(&mut self, member: Member) -> Who {
        let meanings = member.reads.iter().map(|read| read.2).collect();
        let key = (member.text(None), member.range.clone(), meanings);
        let who = *self.numbers.entry(key).or_insert(Who(self.members.len() as u32));
        match self.members.get_mut(who.0 as usize) {
            None => self.members.push(member),
            Some(known) => {
                known.is_written |= member.is_written;
                known.roles.extend(member.roles);
                known.roles.sort_unstable();
                known.roles.dedup();
            }
        }
        who
    }

    /// Adds a variable, which is a participant if it has no `domain`.
    pub fn declare(
        &mut self,
        name: &Name,
        domain: Option<&Domain>,
        scope: &Scope,
    ) -> VariableId {
        let reads = domain.map(|domain| self.read(domain.values(), scope));
        let range = domain
            .zip(reads)
            .filter(|(domain, _)| matches!(domain.kind, DomainKind::Range(_)))
            .map(|(domain, reads)| Range { text: domain.to_string(), reads });
        self.variables.push(Variable {
            name: name.text.clone(),
            namespace: domain.map_or(Namespace::Participants, |_| Namespace::Values),
            is_read: false,
            range,
        });
        VariableId(self.variables.len() as u32 - 1)
    }

    fn find(
        &self,
        namespace: Namespace,
        name: &str,
        scope: &Scope,
    ) -> Option<VariableId> {
        scope.iter().copied().rfind(|variable| {
            let known = &self.variables[*variable];
            known.namespace == namespace && known.name == name
        })
    }

    /// Records that the value called `name` is read, if there is one.
    pub fn mention(&mut self, name: &str, scope: &Scope) -> Option<VariableId> {
        let variable = self.find(Namespace::Values, name, scope)?;
        self.variables[variable].is_read = true;
        Some(variable)
    }

    pub fn mention_all(&mut self, values: &[Value], scope: &Scope) {
        self.read(values, scope);
    }

    fn read(&mut self, values: &[Value], scope: &Scope) -> Vec<Read> {
        let names = values.iter().flat_map(Value::names);
        let read = |name: &Name| {
            Read(Namespace::Values, name.text.clone(), self.mention(&name.text, scope))
        };
        names.map(read).collect()
    }

    /// Adds the two ends of a written message.
    pub fn meet(&mut self, ends: [&Party; 2], scope: &Scope) -> [Who; 2] {
        let [from, to] = ends.map(|party| self.written(party, scope));
        self.partners.extend([[from, to], [to, from]]);
        [from, to]
    }

    /// Adds a participant of the text. For `w[i]`, where `i` has a range, it adds the whole
    /// family too.
    fn written(&mut self, party: &Party, scope: &Scope) -> Who {
        let Party { name, indices } = party;
        let parameter = self.find(Namespace::Participants, &name.text, scope);
        let own = Read(Namespace::Participants, name.text.clone(), parameter);
        let reads = self.read(indices, scope);
        let mut roles = Vec::from_iter(
            self.unfolded.get(&name.span.start).into_iter().flatten().copied(),
        );
        roles.sort_unstable();
        let (stem, index) = match &indices[..] {
            [index] => (RoleName(&name.text).to_string(), Some(index.to_string())),
            _ => (party.to_string(), None),
        };
        let member = Member {
            name: indices
                .iter()
                .fold(name.text.clone(), |text, index| format!("{text}[{index}]")),
            roles,
            is_written: true,
            stem,
            index,
            range: None,
            reads: [std::slice::from_ref(&own), &reads].concat(),
        };
        let who = self.add(member.clone());
        if let ([Value::Reference(_)], [Read(.., Some(variable))]) =
            (&indices[..], &reads[..])
            && let Some(Range { text, reads }) = self.variables[*variable].range.clone()
        {
            self.add(Member {
                range: Some(text),
                reads: [vec![own], reads].concat(),
                ..member
            });
        }
        who
    }

    /// Whether `who` takes part in the protocol, and can be named in this `scope`.
    pub fn can_name(&self, who: Who, scope: &Scope) -> bool {
        let Member { roles, reads, .. } = &self.members[who];
        let means_the_same = |Read(namespace, name, variable): &Read| {
            self.find(*namespace, name, scope) == *variable
        };
        !roles.is_empty() && reads.iter().all(means_the_same)
    }

    /// The values that can be named in this `scope`, and that the protocol reads.
    pub fn values(&self, scope: &Scope) -> impl Iterator<Item = VariableId> {
        scope.iter().copied().filter(|variable| {
            let Variable { name, is_read, .. } = &self.variables[*variable];
            *is_read && self.find(Namespace::Values, name, scope) == Some(*variable)
        })
    }

    /// Whether a message between these two can be written in this `scope`.
    pub fn can_write(&self, ends: [Who; 2], scope: &Scope) -> bool {
        let [from, to] = ends.map(|who| &self.members[who]);
        let can_be_guarded =
            from.stem == to.stem && from.index.is_some() && to.index.is_some();
        ends[0] != ends[1]
            && ends.iter().all(|who| self.can_name(*who, scope))
            && !(from.is_family() && to.is_family())
            && (can_be_guarded || !self.may_coincide(ends))
    }

    fn may_coincide(&self, ends: [Who; 2]) -> bool {
        let [from, to] = ends.map(|who| &self.members[who].roles);
        !self.partners.contains(&ends)
            && from.iter().any(|role| to.binary_search(role).is_ok())
    }

    /// The step in which `ends[0]` sends `message` to `ends[1]`. It has a `for` if one of them
    /// is a family, and an `if` that keeps a participant from sending to itself.
    pub fn write(&self, ends: [Who; 2], message: &str, scope: &Scope) -> String {
        let members = ends.map(|who| &self.members[who]);
        let family = members.iter().find(|member| member.is_family());
        let variable = family.map(|family| self.fresh_index(family, members, scope));
        let indices = members.map(|member| match member.is_family() {
            true => variable.as_deref(),
            false => member.index.as_deref(),
        });
        let [from, to] = [0, 1].map(|side| members[side].text(indices[side]));
        let mut text = format!("{from} -> {to} : {message}");
        if let ([Some(first), Some(second)], true) = (indices, self.may_coincide(ends)) {
            text = format!("if {first} != {second} then {text}");
            if family.is_none() {
                return format!("({text})");
            }
        }
        match family.and_then(|family| family.range.as_ref()).zip(variable) {
            Some((range, variable)) => format!("for {variable} in {range} {{ {text} }}"),
            None => text,
        }
    }

    /// A name for the index of `family` that hides nothing which the message needs.
    fn fresh_index(&self, family: &Member, ends: [&Member; 2], scope: &Scope) -> String {
        let is_free = |name: &String| {
            let mut reads = ends.iter().flat_map(|end| &end.reads);
            self.find(Namespace::Values, name, scope).is_none()
                && reads.all(|Read(_, read, _)| read != name)
        };
        let usual = family.index.iter().cloned().chain(["j", "k"].map(str::to_owned));
        usual
            .chain((2..).map(|number| format!("i{number}")))
            .find(is_free)
            .unwrap_or_default()
    }
}
