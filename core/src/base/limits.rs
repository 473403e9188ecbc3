//! The named limits on input and on work. Passing one is an ordinary error, or an
//! `unknown` verdict.

/// The largest document, in bytes of UTF-8. It also bounds what a link may inflate to.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;

/// The largest file that is read at all. UTF-16 takes two bytes for each ASCII letter.
pub const MAX_FILE_BYTES: usize = 2 * MAX_SOURCE_BYTES + 2;

/// How deep brackets, `rec`, `new`, blocks and Scribble's `do` may nest. Sequences do not
/// count.
pub const MAX_NESTING: usize = 256;

/// The most operators in one expression.
pub const MAX_OPERATORS: usize = 200;

/// The most states in one automaton, whether it grew by inlining, a shuffle or a subset
/// construction.
pub const MAX_STATES: usize = 500_000;

/// The most edges in the unfolding of one item. A value that a `where` turns down counts as
/// one.
pub const MAX_UNFOLDED_EDGES: usize = 5_000_000;

/// The most values that may be in scope at one place of a term.
pub const MAX_VARIABLES: usize = 256;

/// The most values of one `int` binder, and of all `int` parameters, in an exact unfolding.
/// An item with more gets a window.
pub const MAX_EXACT_INTEGERS: usize = 4_096;

/// The most values that a window gives one binder at one state.
pub const MAX_WINDOW_VALUES: usize = 6;

/// About how many states a window may have.
pub const MAX_WINDOW_STATES: usize = 3_000;

/// How often a path of a window may come to new states by one written message.
pub const MAX_WINDOW_ROUNDS: usize = 16;

/// The steps allowed for building one window.
pub const MAX_WINDOW_STEPS: u64 = 10_000_000;

/// The steps allowed for compiling one document, and again for projecting each of its
/// protocols.
pub const MAX_COMPILE_STEPS: u64 = 300_000_000;

/// The steps allowed for projecting one protocol by merging.
pub const MAX_MERGE_STEPS: u64 = 100_000_000;

/// The most hidden messages in a sequence diagram. A box that is known to everyone counts
/// one for each of its sections and each of the diagram's participants.
pub const MAX_HIDDEN_MESSAGES: usize = 100_000;

/// The most repairs that are offered for one protocol.
pub const MAX_REPAIRS: usize = 3;

/// The memory that one search may fill, in bytes, whatever its budget.
pub const MAX_SEARCH_BYTES: usize = 400 << 20;

/// The most diagnostics reported for one document.
pub const MAX_DIAGNOSTICS: usize = 100;

/// The steps that a check may take unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 50_000_000;

/// How many messages a queue holds unless told otherwise.
pub const DEFAULT_BOUND: u32 = 3;

/// The most steps that a subtype with several partners may have passed at one time, in the
/// search over FIFO channels.
pub const MAX_PASSED_STEPS: usize = 1_000;

/// The most names that the process terms of one document may have in use, summed over all
/// subterms.
pub const MAX_LIVE_NAMES: usize = 5_000_000;

/// The longest message, in bytes: its participants, label and payload types together.
pub const MAX_MESSAGE_BYTES: usize = 1_000;

/// The steps for each question that a [`Simulator`](crate::Simulator) is asked about its
/// run. Stepping has to stay quick.
pub const MAX_SIMULATOR_STEPS: u64 = 5_000_000;

/// The steps for finding which place of a message a counterexample has come to.
pub const MAX_BLAME_STEPS: u64 = 30_000_000;
