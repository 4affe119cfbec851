//! C's events.

use hufflet::journal;

use crate::boundary::array;
use crate::status::Status;

/// An event of up to 180 bytes, which may have a time by the clock of the records.
#[repr(C)]
pub struct Event {
    pub bytes: *const u8,
    pub size: usize,
    /// Whether the bytes are UTF-8, for a host to show as text.
    pub is_text: bool,
    pub has_time: bool,
    pub time: i64,
}

pub unsafe fn event_at<'a>(place: *const Event) -> Result<journal::Event<'a>, Status> {
    // SAFETY: the caller has an event there, and its bytes where that says.
    let (given, bytes) = unsafe {
        let given = place.as_ref().ok_or(Status::NullPointer)?;
        (given, array(given.bytes, given.size)?)
    };
    let event = match given.is_text {
        true => journal::Event::text(str::from_utf8(bytes).or(Err(Status::NotUtf8))?),
        false => journal::Event::bytes(bytes),
    };
    Ok(if given.has_time { event.at(given.time) } else { event })
}
