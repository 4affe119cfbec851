//! Writing results, so that a failure leaves no partial file under a final name unasked.

#[cfg(target_arch = "x86_64")]
mod avx2;
pub mod decimal;
mod file;
mod reserve;

pub use file::{Existing, Output};

/// Writes a whole result to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    crate::terminal::report::clear_progress();
    let mut output = Output::create("-".as_ref(), Existing::Overwrite, &[])?;
    output.write(text.as_ref())?;
    output.finish().map(drop)
}

/// Whether the reader of the output has gone, which is no failure of ours.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}
