//! What a caller can choose.

use std::thread;

use crate::stated_fields::Record;

/// The settings of an [`Encoder`](crate::Encoder) or a [`Decoder`](crate::Decoder).
///
/// ```
/// let options = hufflet_archive::Options::default().level(9).threads(4).record("6i16".parse()?);
/// # Ok::<(), hufflet_archive::InvalidRecord>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) level: u8,
    pub(crate) threads: usize,
    pub(crate) record: Option<Record>,
    pub(crate) salvage: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { level: 6, threads: 1, record: None, salvage: false }
    }
}

impl Options {
    /// How hard the encoder tries, from 1 to 9. The default is 6.
    ///
    /// Up to 3 it codes each column as it stands. At 4 and 5 it searches briefly for better ways.
    /// At 6 it searches thoroughly in an input of up to 4 MiB, and from 7 in every input.
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// How many cores to keep busy; 0 is all of them, up to 16. The bytes written
    /// do not depend on it. With the default of 1, no thread is started.
    pub fn threads(self, threads: usize) -> Self {
        let cores = || thread::available_parallelism().map_or(1, |cores| cores.get().min(16));
        Self { threads: if threads == 0 { cores() } else { threads }, ..self }
    }

    /// Tells the encoder that its input is raw samples or structs with this layout, from the first
    /// byte on. If that is wrong, it costs size and never data.
    pub fn record(self, record: Record) -> Self {
        Self { record: Some(record), ..self }
    }

    /// Lets the decoder read on past damage. [`take_damage`](crate::Decoder::take_damage) then
    /// tells what was left out.
    pub fn salvage(self, salvage: bool) -> Self {
        Self { salvage, ..self }
    }
}
