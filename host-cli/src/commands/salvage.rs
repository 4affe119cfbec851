//! What a command does about damage, with and without `--salvage`.

use std::fmt::Display;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, bail};

use crate::terminal::report;

/// Hears of an input's damaged and intact parts, in their order.
///
/// Without `--salvage` the first damage ends the command. But the error recommends that option only
/// if it would save something, so it waits until an intact part has been seen.
pub struct Salvage {
    name: String,
    is_wanted: bool,
    option: &'static str,
    first_damage: OnceLock<String>,
    has_intact_part: AtomicBool,
}

impl Salvage {
    /// For the input `name`. `option` is how the user asks for it.
    pub fn new(name: &str, is_wanted: bool, option: &'static str) -> Self {
        let (first_damage, has_intact_part) = Default::default();
        Self { name: name.to_owned(), is_wanted, option, first_damage, has_intact_part }
    }

    pub fn damaged(&self, damage: impl Display) -> Result<()> {
        self.first_damage.get_or_init(|| damage.to_string());
        if self.is_wanted {
            report::error(format_args!("{}: {damage}", self.name));
        }
        self.stop_if_it_would_help()
    }

    /// Comes before each intact part is written. One that is empty does not count.
    pub fn intact(&self, len: usize) -> Result<()> {
        self.has_intact_part.fetch_or(len > 0, Relaxed);
        self.stop_if_it_would_help()
    }

    /// Tells whether the input was damaged. Without `--salvage` that is an error.
    pub fn finish(self) -> Result<bool> {
        match self.first_damage.get() {
            Some(damage) if !self.is_wanted => bail!("{}: {damage}", self.name),
            damage => Ok(damage.is_some()),
        }
    }

    fn stop_if_it_would_help(&self) -> Result<()> {
        match self.first_damage.get() {
            Some(damage) if !self.is_wanted && self.has_intact_part.load(Relaxed) => {
                bail!("{}: {damage}; {} recovers what is intact", self.name, self.option)
            }
            _ => Ok(()),
        }
    }
}
