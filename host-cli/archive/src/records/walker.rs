//! Walking from message to message by their lengths, chunk after chunk, for any splitter.

use memchr::memmem;

use super::messages::{Messages, Splitter};
use super::runs::{Runs, Stretch};

pub struct Walker {
    splitter: Box<dyn Splitter>,
    /// What starts a file of its format. That ends any runs, since the file before was cut short.
    magic: Option<&'static [u8]>,
    runs: Runs,
    /// How many bytes of the next chunk finish a row that this one has begun.
    overhang: usize,
}

impl Walker {
    pub fn new(splitter: Box<dyn Splitter>, magic: Option<&'static [u8]>) -> Self {
        Self { splitter, magic, runs: Runs::default(), overhang: 0 }
    }

    /// The messages in `bytes` that start before `limit`.
    pub fn split(&mut self, bytes: &[u8], limit: usize) -> Messages {
        let mut all = Messages::default();
        all.end = self.overhang;
        let mut next_magic = 0;
        while all.end < limit {
            let rest = &bytes[all.end..];
            if next_magic < all.end + usize::from(all.end == 0) {
                let found = self.magic.and_then(|magic| memmem::find(rest, magic));
                next_magic = found.map_or(usize::MAX, |at| all.end + at);
            }
            if next_magic == all.end {
                self.runs = Runs::default();
            }
            all.end += match self.runs.take(limit.min(next_magic) - all.end) {
                Some(Stretch::Rows(run, count)) => {
                    let len = count * run.row.len;
                    all.add(
                        run.row,
                        || run.known.clone(),
                        if len <= rest.len() { count } else { 0 },
                    );
                    len
                }
                Some(Stretch::Opaque(len)) => {
                    all.opaque += len;
                    len
                }
                None => self.take(&mut all, rest),
            };
        }
        self.overhang = all.end.saturating_sub(bytes.len());
        all.end -= self.overhang;
        all
    }

    /// Notes the message that `bytes` start with, if there is one. Returns how far to go on.
    fn take(&mut self, all: &mut Messages, bytes: &[u8]) -> usize {
        let splitter = &mut *self.splitter;
        let Some(message) = splitter.message(bytes) else { return 1 };
        let Some((whole, after)) = bytes.split_at_checked(message.len) else { return 1 };
        splitter.learn(whole);
        if let Some(runs) = splitter.runs(whole) {
            self.runs = runs;
        } else if !after.is_empty() && splitter.message(after).is_none() {
            // It is no message, or it is torn, or foreign bytes follow it.
            let is_known = all.has(message);
            all.add(message, || splitter.known(whole), 0);
            let is_start =
                |&at: &usize| splitter.message(&bytes[at..]).is_some_and(|inner| all.has(inner));
            if let Some(at) = if is_known { (1..message.len).find(is_start) } else { Some(1) } {
                return at;
            }
        }
        all.add(message, || splitter.known(whole), 1);
        message.len
    }
}
