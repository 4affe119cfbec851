//! Writing results, so that a failure never leaves a partial file under a final name.

pub mod decimal;
mod file;
pub mod signals;

pub use file::{Existing, Output};

/// Writes a whole result to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    crate::report::clear_progress();
    let mut output = Output::create("-".as_ref(), Existing::Replace, &[])?;
    output.write(text.as_ref())?;
    output.finish().map(drop)
}
