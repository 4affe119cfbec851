//! Decimal numbers, and reading them.

/// The most digits that always fit a mantissa.
const MOST_DIGITS: usize = 19;

/// `mantissa * 10^exponent`, with a sign that zero can have too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    pub negative: bool,
    pub mantissa: u64,
    pub exponent: i32,
}

impl Decimal {
    /// `integer / 10^scale`.
    #[inline]
    pub fn scaled(integer: i64, scale: u8) -> Self {
        Self {
            negative: integer < 0,
            mantissa: integer.unsigned_abs(),
            exponent: -i32::from(scale),
        }
    }

    /// The number times `10^scale`, if that is an integer and fits.
    #[inline]
    pub fn to_scaled(self, scale: u8) -> Option<i64> {
        let size = i64::try_from(self.with_exponent(-i32::from(scale))?.mantissa).ok()?;
        Some(if self.negative { -size } else { size })
    }

    /// The same number with this exponent, if no digit is lost and the mantissa fits.
    #[inline]
    pub fn with_exponent(self, exponent: i32) -> Option<Self> {
        let mantissa = match self.exponent - exponent {
            0 => self.mantissa,
            _ if self.mantissa == 0 => 0,
            more @ 1.. => self.mantissa.checked_mul(power_of_ten(more.cast_unsigned())?)?,
            fewer => {
                let unit = power_of_ten(fewer.unsigned_abs())?;
                self.mantissa.is_multiple_of(unit).then_some(self.mantissa / unit)?
            }
        };
        Some(Self { mantissa, exponent, ..self })
    }

    /// The same number with no zero at the end of its mantissa. Zero gets the exponent 0.
    pub fn trimmed(mut self) -> Self {
        if self.mantissa == 0 {
            self.exponent = 0;
        }
        while self.mantissa != 0 && self.mantissa.is_multiple_of(10) {
            self.mantissa /= 10;
            self.exponent += 1;
        }
        self
    }

    /// The digits of the mantissa. Zero has none.
    #[inline]
    pub fn digits(self) -> u32 {
        self.mantissa.checked_ilog10().map_or(0, |log| log + 1)
    }

    /// The places after the point that the number needs.
    pub fn places(self) -> u32 {
        (-self.trimmed().exponent).max(0).cast_unsigned()
    }
}

#[inline]
pub fn power_of_ten(power: u32) -> Option<u64> {
    static POWERS: [u64; MOST_DIGITS + 1] = {
        let mut powers = [1; _];
        let mut power = 1;
        while power <= MOST_DIGITS {
            powers[power] = 10 * powers[power - 1];
            power += 1;
        }
        powers
    };
    POWERS.get(power as usize).copied()
}

/// A number, and how it was written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Written {
    pub value: Decimal,
    /// The length of all of it, and of the spaces that it starts with.
    pub len: usize,
    pub spaces: usize,
    pub has_plus: bool,
    /// The digits before the point.
    pub whole_digits: usize,
    /// The digits after the point, if there is a point.
    pub places: Option<usize>,
    pub exponent: Option<WrittenExponent>,
}

#[derive(Clone, Copy, Debug)]
pub struct WrittenExponent {
    pub letter: u8,
    pub digits: usize,
    pub value: i32,
}

impl Written {
    /// The number that `text` starts with, after any spaces. `point` is a full stop or a comma.
    #[inline(always)]
    pub fn read(text: &[u8], point: u8) -> Option<Self> {
        let byte = |at: usize| text.get(at).copied().unwrap_or(0);
        let spaces = text.iter().take_while(|&&byte| byte == b' ').count();
        let negative = byte(spaces) == b'-';
        let has_plus = byte(spaces) == b'+';
        let mut at = spaces + usize::from(negative | has_plus);

        let mut mantissa = 0;
        let whole_digits = read_digits(text, &mut at, &mut mantissa)?;
        let mut places = None;
        if byte(at) == point {
            at += 1;
            places = Some(read_digits(text, &mut at, &mut mantissa)?);
        }
        if whole_digits + places.unwrap_or(0) == 0 {
            return None;
        }
        let exponent = match byte(at) {
            b'e' | b'E' => WrittenExponent::read(text, &mut at),
            _ => None,
        };
        let power = exponent.map_or(0, |exponent| exponent.value) - places.unwrap_or(0) as i32;
        let value = Decimal { negative, mantissa, exponent: power };
        Some(Self { value, len: at, spaces, has_plus, whole_digits, places, exponent })
    }
}

impl WrittenExponent {
    /// Moves `at` on from the letter, if one to three digits follow it.
    #[inline(never)]
    fn read(text: &[u8], at: &mut usize) -> Option<Self> {
        let sign = text.get(*at + 1).copied().filter(|sign| b"+-".contains(sign));
        let mut end = *at + 1 + usize::from(sign.is_some());
        let mut size = 0;
        let digits =
            read_digits(text, &mut end, &mut size).filter(|digits| (1..=3).contains(digits))?;
        let value = if sign == Some(b'-') { -(size as i32) } else { size as i32 };
        let letter = text[std::mem::replace(at, end)];
        Some(Self { letter, digits, value })
    }
}

/// Appends the digits from `at` on to `number`, and returns how many, unless it overflows.
#[inline(always)]
pub fn read_digits(text: &[u8], at: &mut usize, number: &mut u64) -> Option<usize> {
    /// Leading zeros do not overflow, but no cell has this many.
    const MOST_ZEROS: usize = 64;
    let start = *at;
    while let Some(digit @ 0..=9) = text.get(*at).map(|byte| byte.wrapping_sub(b'0')) {
        *number = number.checked_mul(10)?.checked_add(digit.into())?;
        *at += 1;
    }
    Some(*at - start).filter(|&count| count <= MOST_ZEROS)
}
