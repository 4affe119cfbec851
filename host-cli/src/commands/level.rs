//! `-1` to `-9`, `--fast` and `--best`.

use clap::{Arg, ArgAction, ArgMatches, Command, Error};

const FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The last of them that was given.
pub struct Level(pub Option<u8>);

impl clap::Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.into_iter().zip('1'..).map(|(name, digit)| {
            let flag =
                Arg::new(name).short(digit).action(ArgAction::SetTrue).overrides_with_all(FLAGS);
            match digit {
                '1' => flag
                    .long("fast")
                    .help("Be quick; the levels are -1 to -9, and -6 is the default"),
                '9' => flag.long("best").help("Search thoroughly in long files too"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        Ok(Self((1..).zip(FLAGS).find(|(_, name)| matches.get_flag(name)).map(|(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
