//! A pipe that Ctrl-C or SIGTERM ends as if its writer had closed it.

use std::fs::File;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use crate::terminal::signals::{StopRequest, was_asked_to_stop};

/// How often a silent pipe looks for a signal, and how long it reads on after one: Ctrl-C reaches
/// the writer too, which may have a last word.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct LivePipe {
    file: File,
    _stop: StopRequest,
    last_call: Option<Instant>,
}

impl LivePipe {
    pub fn new(file: File) -> Self {
        Self { file, _stop: StopRequest::listen(), last_call: None }
    }

    #[cfg(unix)]
    fn is_ready(&self) -> io::Result<bool> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let timeout = Timespec::try_from(PATIENCE).map_err(io::Error::other)?;
        Ok(poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&timeout))? > 0)
    }

    #[cfg(not(unix))]
    fn is_ready(&self) -> io::Result<bool> {
        Ok(true)
    }
}

impl Read for LivePipe {
    /// A silent pipe is `Interrupted` now and then, so that its reader can look at the clock.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if was_asked_to_stop()
            && *self.last_call.get_or_insert_with(|| Instant::now() + PATIENCE) < Instant::now()
        {
            return Ok(0);
        }
        if self.is_ready()? {
            self.file.read(buffer)
        } else {
            Err(io::ErrorKind::Interrupted.into())
        }
    }
}
