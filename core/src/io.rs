//! What the decoders that pull from a stream have in common.

use embedded_io::Read;

/// Either the stream failed, or what it carried is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum ReadError<I, D> {
    /// The stream's own error.
    #[error("{0}")]
    Io(I),
    /// The decoder's error.
    #[error("{0}")]
    Data(D),
}

/// Hands `take` all of `reader`, in pieces small enough for any stack.
pub(crate) fn for_each_piece<R: Read, D>(
    reader: &mut R,
    mut take: impl FnMut(&[u8]) -> Result<(), D>,
) -> Result<(), ReadError<R::Error, D>> {
    let mut piece = [0; 32];
    loop {
        match reader.read(&mut piece).map_err(ReadError::Io)? {
            0 => return Ok(()),
            len => take(&piece[..len]).map_err(ReadError::Data)?,
        }
    }
}
