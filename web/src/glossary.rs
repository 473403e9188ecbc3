//! The terms of the theory, each with its meaning in one line, and how to find them in a
//! sentence. Whatever explains a term on the page takes its meaning from here.

use std::ops::Range;

#[derive(Debug, PartialEq)]
pub struct Term {
    /// The ways in which it is written, the usual one first.
    pub forms: &'static [&'static str],
    pub meaning: &'static str,
}

impl Term {
    /// The term and its meaning, as in "Deadlock: somebody is not done, and nobody can move."
    pub fn tip(&self) -> String {
        let ((initial, name), (first, meaning)) =
            (self.forms[0].split_at(1), self.meaning.split_at(1));
        format!("{}{name}: {}{meaning}", initial.to_uppercase(), first.to_lowercase())
    }
}

macro_rules! terms {
    ($($name:ident $forms:tt $meaning:literal)*) => {
        $(pub const $name: Term = Term { forms: &$forms, meaning: $meaning };)*

        /// Every term, in the order of the alphabet.
        pub const TERMS: &[Term] = &[$($name),*];
    };
}

terms! {
    AUTOMATON ["automaton", "automata"]
        "A diagram of states, in which each arrow is a message that leads to the next state."
    BINARY_TYPE ["binary type", "binary types"]
        "What one end of a channel between two parties sends and receives, in order."
    BUDGET ["budget"]
        "How many steps a check may take before it gives up and says “unknown”."
    COMMUTATION_CLOSED ["commutation-closed"]
        "The protocol lists every order of independent messages."
    CONFIGURATION ["configuration", "configurations"]
        "The states of all participants at one moment, with any messages in flight."
    COUNTEREXAMPLE ["counterexample", "counterexamples"]
        "A run that shows the fault."
    DEADLOCK ["deadlock", "deadlocks"]
        "Somebody is not done, and nobody can move."
    DEADLOCK_FREE ["deadlock-free"]
        "No run comes to a point where somebody is not done and nobody can move."
    DECIDABLE ["decidable", "undecidable", "undecidability"]
        "A question is decidable if some program always answers it, given enough time."
    DELEGATION ["delegation"]
        "Sending an endpoint to another thread, which carries on the session."
    DERIVATION ["derivation"]
        "The typing rules that are applied to a process, as a tree."
    DIRECTED ["directed choice"]
        "Each choice has one sender and one receiver."
    DOMAIN ["domain", "domains"]
        "The values that a variable can have, such as the numbers from 1 to 9."
    DUAL ["dual", "duals", "duality"]
        "The type of the other end of a channel: it receives what this end sends, and the reverse."
    ENDING ["ending protocol"]
        "From every state the protocol can still end."
    ENDPOINT ["endpoint", "endpoints"]
        "One participant's end of a session, through which a thread sends and receives."
    FAMILY ["family", "families"]
        "Participants that share a name and differ in an index, such as w[1] to w[n]."
    FIFO ["FIFO"]
        "Each sender has its own queue to each receiver."
    FOLDED ["values folded"]
        "States that differ only in values are drawn as one. Not all values shown can go together."
    FULL_MERGE ["full merge"]
        "Branches may also differ in what they receive from one partner."
    GLOBAL_TYPE ["global type", "global types"]
        "A protocol: the whole conversation, told from above."
    ILL_TYPED ["ill-typed"]
        "Some thread does not use an endpoint or a value as its type says."
    IMPLEMENTS ["implements", "implement"]
        "Together, the system's participants have just the protocol's runs, and never get stuck."
    INDEPENDENT ["independent", "independence"]
        "Two messages are independent if they share no participant, so nobody can see their order."
    KNOWLEDGE ["knowledge of choice"]
        "Whoever has to act on a decision must be able to tell which way it went."
    LIVE ["live", "liveness"]
        "Every offered send can still happen, every waiting receiver move, and every queued message be read."
    LIVELOCK ["livelock", "livelocks"]
        "The participants can move for ever, but can never finish."
    LOCAL_TYPE ["local type", "local types"]
        "What one participant sends and receives, in order, written as a term."
    LOOP_CONNECTED ["loop-connected"]
        "The participants of each loop are all linked by its messages."
    MAILBOX ["mailbox", "mailboxes"]
        "Each receiver has one queue for all its senders, and reads it in order."
    MERGE ["merge", "merges", "merging"]
        "Making one type of a participant's types in all branches of a choice that it does not see."
    MIXED_CHOICE ["mixed choice"]
        "A choice with two options that share no participant, so neither can stop the other."
    NO_MIXED_CHOICE ["no mixed choice"]
        "Any two options of a choice share a participant."
    PARIKH_IMAGE ["Parikh image", "Parikh images"]
        "How often each message occurs in a run, whatever their order."
    PAYLOAD ["payload", "payloads"]
        "The values that a message carries."
    PICK ["private decision", "private decisions"]
        "A value that one participant picks alone. Nobody else knows it until they are told."
    PLAIN_MERGE ["plain merge"]
        "Whoever is not in a choice must do the same in every branch."
    PRODUCT ["product"]
        "All the participants as one automaton, whose states list everybody's state."
    PROGRESS ["progress theorem"]
        "Well-typed threads, one for each participant of one deadlock-free session, cannot deadlock."
    PROJECTION ["projection", "projections"]
        "One participant's part of a protocol: only the messages that it sends or receives."
    REALIZABLE ["realizable", "realizability", "realizes"]
        "The participants do just what the protocol says when each follows only its own part."
    REDUCTION ["reductions"]
        "The steps that a running process can take."
    RENDEZVOUS ["rendezvous"]
        "Sender and receiver act together: a message happens only when both are ready."
    REPLICATED ["replicated", "replication"]
        "A replicated accept stays after each session, and starts a copy of what follows it."
    SAFE ["safe", "safety"]
        "Whoever listens to a sender accepts all that it offers or, over queues, its oldest message."
    SENDING_EARLY ["send early", "sends early", "sent early", "sending early"]
        "Sending before a receive that would have come first. The message waits in its queue."
    SENDER_DRIVEN ["sender-driven"]
        "Each choice has one sender."
    SERVICE ["service", "services", "shared name"]
        "A name that every thread may use, to open a fresh session with whoever else offers it."
    SESSION ["session", "sessions"]
        "One conversation that follows a protocol or a type."
    SESSION_TYPE ["session type", "session types"]
        "A type that says which messages are sent and received, and in what order."
    SINK_FINAL ["sink-final"]
        "Once it may end, nothing can follow."
    STRANDED ["stranded"]
        "Left waiting for ever, while the others go on."
    SUBTYPING ["subtyping", "subtype", "subtypes"]
        "A subtype can stand in for another type: it may select fewer labels, and offer more."
    TERMINATING ["terminating"]
        "There is no deadlock, and no endless run."
    TRANSITIVE ["transitive"]
        "Two messages independent of a third are independent of each other."
    TURING_MACHINE ["Turing machine"]
        "The simplest model of a computer. No program can always tell whether one will stop."
    TYPING_CONTEXT ["typing context"]
        "The endpoints that are in use, each with what its type still has to do."
    UNAMBIGUOUS ["unambiguous"]
        "No two of the protocol's runs differ only in order."
    UNORDERED ["unordered delivery", "unordered"]
        "Messages in flight can be read in any order."
    VETO ["veto"]
        "Under rendezvous, a receiver can refuse a message by not being ready for it."
    WELL_TYPED ["well typed", "well-typed"]
        "Every thread uses its endpoints and values as their types say."
}

/// The terms in a text, in order, each with its place. Code between backticks has none. A
/// term is made of whole words, and the longest is taken.
pub fn find(text: &str) -> Vec<(Range<usize>, &'static Term)> {
    let is_in_word =
        |character: char| character.is_alphanumeric() || "-_".contains(character);
    let (mut found, mut is_code, mut searched) = (Vec::new(), false, 0);
    for (start, character) in text.char_indices() {
        is_code ^= character == '`';
        if is_code || start < searched || text[..start].ends_with(is_in_word) {
            continue;
        }
        let end_of = |form: &&str| {
            let end = start + form.len();
            let is_there = text.get(start..end)?.eq_ignore_ascii_case(form);
            (is_there && !text[end..].starts_with(is_in_word)).then_some(end)
        };
        let ends = TERMS
            .iter()
            .filter_map(|term| Some((term.forms.iter().filter_map(end_of).max()?, term)));
        if let Some((end, term)) = ends.max_by_key(|(end, _)| *end) {
            found.push((start..end, term));
            searched = end;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_whole_words_outside_code_are_found() {
        let text = "Deadlock-free: `dual(S)` délivers a full merge, not unsafe merging or a livelock";
        let found = Vec::from_iter(find(text).into_iter().map(|(place, _)| &text[place]));
        assert_eq!(found, ["Deadlock-free", "full merge", "merging", "livelock"]);
    }

    #[test]
    fn each_form_names_one_term_whose_meaning_fits_a_line() {
        const LINE: usize = 100;
        for term in TERMS {
            assert!(term.meaning.chars().count() <= LINE, "{}", term.meaning);
            assert!(term.tip().ends_with(&term.meaning[1..]));
            for form in term.forms {
                assert_eq!(find(form), [(0..form.len(), term)]);
            }
        }
    }
}
