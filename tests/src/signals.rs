//! Generated data. It uses integers only, so it is the same on every platform.

/// A seeded stream of random numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    /// A number from 0 up to, but not including, `end`.
    pub fn below(&mut self, end: u64) -> i64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % end) as i64
    }

    /// A nearly normal number around zero, with this standard deviation.
    pub fn normal(&mut self, deviation: i64) -> i64 {
        let sum: i64 = (0..12).map(|_| self.below(1 << 20)).sum();
        ((sum - (6 << 20)) * deviation + (1 << 19)) >> 20
    }

    /// One of `items`.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len())
            .rev()
            .for_each(|last| items.swap(last, self.below(last as u64 + 1) as usize));
    }
}

/// A heartbeat from an 11-bit converter: sharp peaks on a wandering, noisy line.
pub fn pulse() -> impl Iterator<Item = i64> {
    let (mut random, mut line, mut phase) = (Random(1), 0, 0);
    std::iter::repeat_with(move || {
        phase = if phase > 280 + random.below(200) { 0 } else { phase + 1 };
        line += random.normal(2) - line / 64;
        let bump =
            |centre: i64, width: i64, slope: i64| (width - (phase - centre).abs()).max(0) * slope;
        950 + line + bump(60, 7, 36) + bump(150, 30, 1) + random.normal(1)
    })
}

/// Values spread evenly over `0..distinct`.
pub fn uniform(distinct: u64) -> impl Iterator<Item = i64> {
    let mut random = Random(2);
    std::iter::repeat_with(move || random.below(distinct))
}

/// The contract's reference workload: normal around 500,000, cut to 0..=999,999.
pub fn reference() -> impl Iterator<Item = i64> {
    let mut random = Random(3);
    std::iter::repeat_with(move || 500_000 + random.normal(250_000))
        .filter(|value| (0..1_000_000).contains(value))
}

/// Ranks below 2^`bits`, where rank `r` has a share of about `1 / r`.
pub fn zipf(bits: u64) -> impl Iterator<Item = i64> {
    let mut random = Random(4);
    std::iter::repeat_with(move || {
        let octave = 1 << random.below(bits);
        octave + random.below(octave as u64)
    })
}

/// Mostly zeros, with showers.
pub fn showers() -> impl Iterator<Item = i64> {
    let (mut random, mut wet) = (Random(5), false);
    std::iter::repeat_with(move || {
        wet = random.below(100) < if wet { 75 } else { 2 };
        if wet { 1 + random.normal(8).abs() } else { 0 }
    })
}

/// A swinging signal whose noise swells and fades, in multiples of `step`.
pub fn swing(step: i64) -> impl Iterator<Item = i64> {
    let (mut random, mut position, mut speed, mut loudness) = (Random(6), 0, 0, 20);
    std::iter::repeat_with(move || {
        loudness = (loudness + random.normal(2)).clamp(1, 60);
        speed += random.normal(loudness) - position / 50 - speed / 10;
        position += speed;
        position * step
    })
}

/// A voice: a resonance, driven by noise that comes in syllables and pauses.
pub fn voice() -> impl Iterator<Item = i64> {
    let mut random = Random(8);
    let mut loudness = 100;
    let mut last = [0, 0];
    std::iter::repeat_with(move || {
        if random.below(400) == 0 {
            loudness = 8 << random.below(8);
        }
        let sample = (14 * last[0] - 6 * last[1]) / 10 + random.normal(loudness);
        last = [sample, last[0]];
        sample
    })
}

/// Six interleaved channels of a moving sensor, each with its own level and noise.
pub fn motion() -> impl Iterator<Item = i64> {
    const LEVELS: [i64; 6] = [0, -300, 2048, 5, 0, -12];
    const NOISE: [i64; 6] = [30, 45, 60, 200, 120, 400];
    let mut random = Random(9);
    let mut swings = [0; 6];
    (0..6).cycle().map(move |axis| {
        swings[axis] += random.normal(NOISE[axis]) - swings[axis] / 8;
        LEVELS[axis] + swings[axis] + random.normal(NOISE[axis] / 4)
    })
}

/// Words as numbers in no order of frequency: a few are common, and thousands are rare.
pub fn words() -> impl Iterator<Item = i64> {
    let mut numbers = Vec::from_iter(0..1 << 12);
    Random(10).shuffle(&mut numbers);
    zipf(12).map(move |rank| numbers[rank as usize])
}

/// A rising clock in microseconds, with jitter.
pub fn clock() -> impl Iterator<Item = i64> {
    let (mut random, mut now) = (Random(7), 3_000_000_000);
    std::iter::repeat_with(move || {
        now += if random.below(4) == 0 { random.below(4000) } else { 4000 };
        now
    })
}

/// One value a line.
pub fn to_text(values: &[i64]) -> String {
    values.iter().flat_map(|value| [value.to_string(), "\n".to_owned()]).collect()
}

/// Reads one value a line, and skips blank lines.
pub fn from_text(text: &str) -> anyhow::Result<Vec<i64>> {
    Ok(text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
}

/// Rows of so many sensors that are not alike: each drifts or rests, with a noise of its own.
pub fn sensors(channels: usize) -> impl Iterator<Item = i64> {
    let mut random = Random(9);
    let mut levels = vec![0; channels];
    (0..channels).cycle().map(move |channel| {
        let noise = [12, 3, 40, 7, 150, 20, 2][channel % 7];
        levels[channel] = if channel % 3 == 2 { 0 } else { levels[channel] } + random.normal(noise);
        100 * channel as i64 + levels[channel]
    })
}

/// Short series that take 4 to 6 KB when packed, or 1,700 rows of six axes: a name, the values
/// and their channels.
pub fn short_series() -> Vec<(String, Vec<i64>, usize)> {
    let unlike = [2, 6, 10, 16].map(|channels| {
        let values = sensors(channels).take(6720);
        (format!("{channels} unlike sensors"), values.collect(), channels)
    });
    let axes = ("1,700 rows of six axes".to_owned(), motion().take(6 * 1700).collect(), 6);
    unlike.into_iter().chain([axes]).collect()
}
