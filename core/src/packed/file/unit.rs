//! What a channel's integers stand for.

/// How a channel's samples become the decimals or times that were packed: each is
/// `(start + sample) / 10^scale`.
///
/// It is noted behind the channel's name in [`Form::Columns`](crate::packed::Form::Columns).
/// Decoding does not depend on it.
///
/// ```
/// use hufflet::packed::Unit;
///
/// let (name, unit) = Unit::split(b"temperature\x1Fscale=2");
/// assert_eq!((name, unit.scale, unit.start), (&b"temperature"[..], 2, 0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Unit<'a> {
    /// The decimal places, at most [`MAX_SCALE`](Self::MAX_SCALE).
    pub scale: u8,
    /// What a sample of 0 stands for, times `10^scale`.
    pub start: i64,
    /// If the values are seconds from the start of 1970, how they were spelled, as for `strftime`.
    pub time: Option<&'a str>,
}

/// ASCII's unit separator.
const MARK: u8 = 0x1F;

impl<'a> Unit<'a> {
    /// The finest scale at which 1 fits 64 bits.
    pub const MAX_SCALE: u8 = 18;

    /// The name and the unit in one of a form's `names`. Plain integers have the default unit.
    pub fn split(label: &'a [u8]) -> (&'a [u8], Self) {
        let mark = label.iter().rposition(|&byte| byte == MARK);
        let split = mark.and_then(|at| Some((&label[..at], Self::parse(&label[at + 1..])?)));
        split.unwrap_or((label, Self::default()))
    }

    /// What [`split`](Self::split) takes apart into `name` and this unit.
    #[cfg(feature = "alloc")]
    pub fn label(&self, name: &[u8]) -> alloc::vec::Vec<u8> {
        use alloc::{format, vec::Vec};
        let unmarked = |&byte: &u8| if byte == MARK { b'_' } else { byte };
        let mut label: Vec<u8> = name.iter().map(unmarked).collect();
        if *self != Self::default() {
            label.push(MARK);
            label.extend(format!("scale={}", self.scale).bytes());
        }
        if self.start != 0 {
            label.extend(format!(" start={}", self.start).bytes());
        }
        if let Some(time) = self.time {
            label.extend(format!(" time={time}").bytes());
        }
        label
    }

    fn parse(note: &'a [u8]) -> Option<Self> {
        let note = str::from_utf8(note).ok()?.strip_prefix("scale=")?;
        let (note, time) =
            note.split_once(" time=").map_or((note, None), |(rest, time)| (rest, Some(time)));
        let (scale, start) = note.split_once(" start=").unwrap_or((note, "0"));
        let scale = scale.parse().ok().filter(|&scale| scale <= Self::MAX_SCALE)?;
        Some(Self { scale, start: start.parse().ok()?, time })
    }
}
