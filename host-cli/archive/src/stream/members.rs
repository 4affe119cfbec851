//! Giving each large member of a tar a cutter of its own, as if it stood alone.

use super::cutter::Cutter;
use crate::body::{MAX_CHUNK, Region};
use crate::regions::tar::{self, Next};
use crate::stated_fields::Record;

/// A member that is longer than a chunk starts in a new one, unless this one has so much room.
const WORTH_STARTING: usize = MAX_CHUNK / 4;

pub struct Members {
    /// For all that is no large member.
    pub outer: Cutter,
    /// The member at hand, and how many of its bytes are still to come.
    inner: Option<(Cutter, u64)>,
    /// A stated record leaves no room for members.
    may_be_tar: bool,
}

impl Members {
    pub fn new(record: Option<&Record>) -> Self {
        Self { outer: Cutter::new(record), inner: None, may_be_tar: record.is_none() }
    }

    /// The regions of the next chunk, which starts as `bytes` do. It has them all if it `must`.
    pub fn cut(&mut self, bytes: &[u8], must: bool) -> Vec<Region> {
        let (mut regions, mut rest) = (Vec::new(), bytes);
        loop {
            let region = match &mut self.inner {
                Some((cutter, left)) => {
                    let has_room = *left <= rest.len() as u64
                        || (*left > MAX_CHUNK as u64 && rest.len() >= WORTH_STARTING);
                    if !(has_room || must) {
                        return regions;
                    }
                    let own = &rest[..(*left).min(rest.len() as u64) as usize];
                    let (len, cuts) = cutter.cut(own, must || own.len() as u64 == *left);
                    *left -= len as u64;
                    Region { len, cuts, is_member: true }
                }
                None => match if self.may_be_tar { tar::next(rest) } else { Next::Nothing } {
                    Next::Large { start, len } => {
                        self.inner = Some((Cutter::of_member(), len));
                        regions.push(self.outer.pass_over(start));
                        rest = &rest[start..];
                        continue;
                    }
                    Next::Header(at) if !must => self.outer.pass_over(at),
                    _ if !regions.is_empty() => self.outer.pass_over(rest.len()),
                    _ => {
                        let (len, cuts) = self.outer.cut(rest, must);
                        Region { len, cuts, is_member: false }
                    }
                },
            };
            rest = &rest[region.len..];
            regions.push(region);
            if self.inner.take_if(|(_, left)| *left == 0).is_none() || rest.is_empty() {
                return regions;
            }
        }
    }
}
