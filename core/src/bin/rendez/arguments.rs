//! The command line's grammar and help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, value_parser};
use rendez::limits::{DEFAULT_BOUND, DEFAULT_BUDGET};
use rendez::{Format, Merge, Network, Options, Target};

use crate::settings::Settings;

/// Multiparty session types under rendezvous communication
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 everything holds; 1 a check fails; 2 the input or the call is wrong; 3 nothing fails, but something is unknown."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every protocol, system, process and claim
    Check {
        /// The documents, or folders of them, with `-` for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Read the files as one document, such as one participant's automaton from each
        #[arg(long)]
        together: bool,
        /// Print one JSON object per file, one per line
        #[arg(long)]
        json: bool,
        /// Print one line for each finding, as `path:line:column: severity: message`
        #[arg(long, conflicts_with = "json")]
        short: bool,
        /// The input's format, if the extension or the content does not tell. Of a folder,
        /// only the files of this format are taken
        #[arg(long, value_name = "FORMAT")]
        from: Option<Format>,
        #[command(flatten)]
        settings: Settings,
        #[command(flatten)]
        checking: Checking,
    },
    /// Print each protocol's projections as local types
    Project {
        #[command(flatten)]
        input: Input,
        /// Only this participant
        #[arg(long)]
        role: Option<String>,
        /// Print automata, with the global states that each local state stands for
        #[arg(long)]
        knows: bool,
        /// Project by merging, as a textbook does. The exit status is 1 if that fails
        #[arg(long, conflicts_with = "knows")]
        merge: Option<Merge>,
    },
    /// Write an item in another notation
    Export {
        #[command(flatten)]
        input: Input,
        #[arg(long, value_name = "FORMAT")]
        to: Target,
        /// Only this participant's automaton
        #[arg(long)]
        role: Option<String>,
        /// A protocol's projections in place of its global automaton
        #[arg(long)]
        projections: bool,
        /// The product of the participants' automata, with `--to dot` or `--to tikz`
        #[arg(long, conflicts_with_all = ["role", "projections"])]
        product: bool,
        /// The whole protocol in place of a run, with `--to mermaid`, `plantuml` or
        /// `tikz-run`
        #[arg(long, conflicts_with_all = ["role", "projections", "product"])]
        whole: bool,
        #[command(flatten)]
        checking: Checking,
    },
    /// Print the document with messages added that make a protocol realizable
    Repair {
        #[command(flatten)]
        input: Input,
        /// Print a Mermaid, PlantUML or Markdown file itself, with arrows added to its diagrams
        #[arg(long, conflicts_with = "set")]
        keep_format: bool,
        #[command(flatten)]
        checking: Checking,
    },
    /// Grade answers by the goals of an exercise, or of a sheet of them
    Grade(Grading),
    /// Print a link that opens a document in the playground
    Link {
        #[command(flatten)]
        input: Input,
        /// The playground's address. Without it, only the part from `#` on is printed
        #[arg(long, value_name = "URL", default_value = "", hide_default_value = true)]
        base: String,
        #[arg(long)]
        network: Option<Network>,
        /// How many messages a queue holds, for stepping, Promela, and systems with no
        /// protocol
        #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
        bound: Option<u32>,
        /// Take FILE to be a sheet of exercises, and leave its solutions out
        #[arg(long, conflicts_with_all = ["decode", "from", "item", "network", "bound", "set"])]
        for_students: bool,
        /// Take FILE to be a link, and print the document in it
        #[arg(long, conflicts_with = "set")]
        decode: bool,
    },
    /// Print the protocol that is realizable exactly if a Turing machine does not accept
    Turing {
        /// The machine, with `-` for standard input
        file: PathBuf,
    },
}

#[derive(Args)]
pub struct Input {
    /// The document, with `-` for standard input
    pub file: PathBuf,
    /// The input's format, if the extension or the content does not tell
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// The protocol, system or process to use. Without it, `project` takes every protocol,
    /// and the other commands the last item
    #[arg(long, value_name = "NAME")]
    pub item: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Grading {
    /// A file that holds the exercise, or a link to it
    pub exercise: PathBuf,
    /// Files that each hold a document or a link, or folders of them, with `-` for
    /// standard input
    #[arg(required = true, value_name = "ANSWER")]
    pub answers: Vec<PathBuf>,
    /// Print a table for a spreadsheet
    #[arg(long)]
    pub csv: bool,
    /// Print that table with a byte-order mark, by which Excel knows it for UTF-8
    #[arg(long)]
    pub excel: bool,
    /// Print one JSON object per answer, one per line
    #[arg(long, conflicts_with_all = ["csv", "excel"])]
    pub json: bool,
    /// The steps that deciding one goal may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    pub budget: u64,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Checking {
    /// How messages travel. The default is a diagram's own network, or else `rendezvous`
    #[arg(long)]
    network: Option<Network>,
    /// How many messages a queue holds, for stepping, Promela, and systems with no
    /// protocol
    #[arg(long, value_name = "K", default_value_t = DEFAULT_BOUND, value_parser = value_parser!(u32).range(1..))]
    bound: u32,
    /// The steps that deciding one item may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
}

impl Checking {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.network, options.bound, options.budget) =
            (self.network.unwrap_or_default(), self.bound, self.budget);
        options.overrides_diagrams = self.network.is_some();
        options
    }
}
