//! The three command lines, and their exit status.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{
    UsageError, compress, decode, decompress, encode, formatter, heaps, inspect, journal, manual,
    pack, train, unpack, verify,
};
use crate::output::is_closed_pipe;
use crate::terminal::report::Talk;
use crate::terminal::{report, signals};
use crate::work::parallel;

const EXAMPLES: &str = "\
Examples:
  hufflet compress day.csv      writes day.csv.hfz: the file, byte for byte
  hufflet pack day.csv          writes day.csv.hfl: its numbers, for a device
  hufflet unpack day.csv.hfl    writes day.csv
  hufflet inspect day.csv.hfl   shows where the bytes go
  tar -I hufflet ...            with no command it compresses a pipe, or with -d decompresses

Exit status: 0 on success, 1 for bad input or a failed read or write, 2 for a usage error.";

/// Lossless compression for measurements: files on a host, and what devices store and send
#[derive(Parser)]
#[command(name = "hufflet", version, propagate_version = true, args_override_self = true, after_help = EXAMPLES)]
struct Hufflet {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    Pack(pack::Args),
    Unpack(unpack::Args),
    Train(train::Args),
    Formatter(formatter::Args),
    Journal(journal::Args),
    Encode(encode::Args),
    Decode(decode::Args),
    Heaps(heaps::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// The command line of `hufflet`. Clap has no groups of subcommands, so its help lists them itself.
fn definition() -> clap::Command {
    let command = Hufflet::command();
    let bold = *command.get_styles().get_header();
    let template = format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{}\n{bold}Options:{bold:#}\n{{options}}{{after-help}}",
        manual::commands_by_job(&command, bold)
    );
    command.help_template(template)
}

// A subcommand as a program of its own. A doc comment would replace its help text.
#[derive(Parser)]
#[command(version)]
struct Alone<A: Args> {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    args: A,
}

#[derive(Args)]
struct Common {
    /// Threads to use; the output does not depend on it [default: one a core, up to 16]
    #[arg(
        long,
        global = true,
        value_name = "N",
        display_order = 100,
        value_parser = clap::value_parser!(u8).range(1..)
    )]
    threads: Option<u8>,
    /// As --threads; 0 is its default
    #[arg(short = 'T', global = true, value_name = "N", display_order = 101)]
    threads_or_zero: Option<u8>,
    /// Show no progress, summary or notes; only errors
    #[arg(short, long, global = true, display_order = 102, overrides_with = "verbose")]
    quiet: bool,
    /// Sum up each file, even if this is no terminal
    #[arg(short, long, global = true, display_order = 102, overrides_with = "quiet")]
    verbose: bool,
}

/// Runs `hufflet`.
pub fn hufflet(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let Hufflet { command, common } = parse_hufflet(args.into_iter().collect());
    run("hufflet", &common, |threads| match command {
        Command::Compress(args) => args.run(threads),
        Command::Decompress(args) => args.run(threads),
        Command::Pack(args) => args.run(threads),
        Command::Unpack(args) => args.run(threads),
        Command::Verify(args) => args.run(threads),
        Command::Train(args) => args.run(threads),
        Command::Formatter(args) => args.run(),
        Command::Journal(args) => args.run(),
        Command::Encode(args) => args.run(threads),
        Command::Decode(args) => args.run(threads),
        Command::Inspect(args) => args.run(threads),
        Command::Heaps(args) => args.run(threads),
        Command::Completions(args) => args.run(definition()),
        Command::Man(args) => args.run(definition()),
    })
}

/// With no subcommand it is `compress`, as `tar -I` and logrotate expect of a compressor.
fn parse_hufflet(mut args: Vec<OsString>) -> Hufflet {
    let parse =
        |args: &[OsString]| Hufflet::from_arg_matches(&definition().try_get_matches_from(args)?);
    let error = match parse(&args) {
        Ok(parsed) => return parsed,
        Err(error) => error,
    };
    let is_bare = args.len() <= 1;
    args.insert(args.len().min(1), "compress".into());
    match parse(&args) {
        Ok(Hufflet { command: Command::Compress(mut compress), common })
            if error.use_stderr()
                && compress.is_plain_without_subcommand()
                && !(compress.reads_standard_input() && io::stdin().is_terminal()) =>
        {
            compress.is_bare = is_bare;
            Hufflet { command: Command::Compress(compress), common }
        }
        _ => error.exit(),
    }
}

/// Runs `encoder`, which is `hufflet encode`.
pub fn encoder(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    alone("encoder", args, encode::Args::run)
}

/// Runs `decoder`, which is `hufflet decode`.
pub fn decoder(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    alone("decoder", args, decode::Args::run)
}

fn alone<A: Args>(
    name: &'static str,
    args: impl IntoIterator<Item = OsString>,
    command: fn(A, usize) -> Result<()>,
) -> ExitCode {
    let matches = Alone::<A>::command().name(name).get_matches_from(args);
    let Alone { args, common } =
        Alone::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    run(name, &common, |threads| command(args, threads))
}

fn run(name: &'static str, common: &Common, command: impl FnOnce(usize) -> Result<()>) -> ExitCode {
    let talk = match (common.quiet, common.verbose) {
        (true, _) => Talk::Quiet,
        (_, true) => Talk::Verbose,
        _ => Talk::Usual,
    };
    report::start(name, talk);
    let threads = common.threads.or(common.threads_or_zero).filter(|&threads| threads > 0);
    let result = command(threads.map_or_else(parallel::default_threads, usize::from));
    report::clear_progress();
    let status = match result {
        Err(error) if !is_closed_pipe(&error) => {
            report::error(format_args!("{error:#}"));
            if error.is::<UsageError>() { ExitCode::from(2) } else { ExitCode::FAILURE }
        }
        _ => ExitCode::SUCCESS,
    };
    signals::end_if_stopped();
    status
}
