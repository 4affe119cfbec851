//! Turning C's pointers into Rust's references.
//!
//! Each function is safe to call with null, or with a pointer that keeps the header's rules.

use core::mem::MaybeUninit;
use core::slice;

use crate::status::Status;

/// A struct that is to C only room for a Rust value.
pub trait Room {
    type Value;
}

/// What the room really holds.
#[repr(C)]
struct Slot<T> {
    mark: u32,
    value: T,
}

/// Shows that a room's `init` has succeeded. One instruction can compare with it on a Cortex-M3.
const READY: u32 = 0xA5A5_A5A5;

#[inline(always)]
fn slot<R: Room>(room: *mut R) -> Result<*mut Slot<R::Value>, Status> {
    const {
        assert!(size_of::<Slot<R::Value>>() <= size_of::<R>(), "the struct is too small");
        assert!(align_of::<Slot<R::Value>>() <= align_of::<R>(), "the struct is not aligned");
    }
    if room.is_null() { Err(Status::NullPointer) } else { Ok(room.cast()) }
}

/// Puts what `make` gives in `room`. After an error, the room holds nothing.
#[inline(always)]
pub unsafe fn init<R: Room>(
    room: *mut R,
    make: impl FnOnce() -> Result<R::Value, Status>,
) -> Status {
    run(|| {
        let slot = slot(room)?;
        // SAFETY: the room is the caller's to write, and `slot` has checked that a slot fits it.
        unsafe {
            (&raw mut (*slot).mark).write(0);
            (&raw mut (*slot).value).write(make()?);
            (&raw mut (*slot).mark).write(READY);
        }
        Ok(())
    })
}

/// The value in `room`, to be read.
#[inline(always)]
pub unsafe fn value<'a, R: Room>(room: *const R) -> Result<&'a R::Value, Status> {
    let slot = slot(room.cast_mut())?;
    // SAFETY: the room has been zeroed or given to `init`, which sets the mark only with a value.
    unsafe { if (*slot).mark == READY { Ok(&(*slot).value) } else { Err(Status::NotReady) } }
}

/// The value in `room`, to be changed.
#[inline(always)]
pub unsafe fn value_mut<'a, R: Room>(room: *mut R) -> Result<&'a mut R::Value, Status> {
    // SAFETY: as for `value`, and nothing else uses the room during the call.
    unsafe { value(room).map(|_| &mut (*room.cast::<Slot<R::Value>>()).value) }
}

#[inline(always)]
pub unsafe fn array<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Status> {
    // SAFETY: the caller has `len` items there, for as long as the header says.
    unsafe { (!start.is_null()).then(|| slice::from_raw_parts(start, len)) }
        .ok_or(Status::NullPointer)
}

/// Room for at least one item. The core writes each before it reads it.
#[inline(always)]
pub unsafe fn buffer<'a, T>(start: *mut T, len: usize) -> Result<&'a mut [T], Status> {
    if start.is_null() {
        Err(Status::NullPointer)
    } else if len == 0 {
        Err(Status::BufferTooSmall)
    } else {
        // SAFETY: as for `array`, and the caller leaves them alone meanwhile.
        Ok(unsafe { slice::from_raw_parts_mut(start, len) })
    }
}

/// A place for a result, which starts as zero so that it is defined after an error too.
#[inline(always)]
pub unsafe fn result<'a, T: Default>(place: *mut T) -> Result<&'a mut T, Status> {
    // SAFETY: the place is the caller's to write.
    let place = unsafe { place.cast::<MaybeUninit<T>>().as_mut() };
    Ok(place.ok_or(Status::NullPointer)?.write(T::default()))
}

#[inline(always)]
pub fn run(work: impl FnOnce() -> Result<(), Status>) -> Status {
    work().err().unwrap_or(Status::Ok)
}

/// Hands `push` one row after the other, and counts in `taken` the samples that it took.
#[inline(always)]
pub fn push_rows<T>(
    samples: &[T],
    row_len: usize,
    taken: &mut usize,
    mut push: impl FnMut(&[T]) -> Result<(), Status>,
) -> Result<(), Status> {
    let mut rest = samples;
    let outcome = loop {
        let Some((row, later)) = rest.split_at_checked(row_len) else {
            break if rest.is_empty() { Ok(()) } else { Err(Status::PartialRow) };
        };
        if let Err(status) = push(row) {
            break Err(status);
        }
        rest = later;
    };
    *taken = samples.len() - rest.len();
    outcome
}
