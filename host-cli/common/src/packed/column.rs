//! A column of an input: its name, and what its integers stand for.

use hufflet::packed::{Form, Unit};
use hufflet_archive::cell::{Exact, Pattern};
use hufflet_archive::show;

const REST: &str = "rest of column ";

/// A name, and what integers stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Column {
    /// Empty if there is no header.
    pub name: Vec<u8>,
    /// A value is `(start + sample) / 10^scale`.
    pub scale: u8,
    /// What a sample of zero stands for, before scaling.
    pub start: i64,
    /// If the values are times, how they are spelled, and the places of their seconds.
    pub time: Option<(Pattern, u8)>,
}

impl Column {
    /// The columns that `form` notes, one for each of the `channels`.
    pub fn all_of(form: Form<'_>, channels: usize) -> Vec<Self> {
        let labels = if let Form::Columns { names, .. } = form { names } else { &[] };
        let column = |(name, unit): (&[u8], Unit<'_>)| Self {
            name: name.to_vec(),
            scale: unit.scale,
            start: unit.start,
            time: unit.time.and_then(Pattern::from_notation),
        };
        let mut columns: Vec<Self> =
            labels.split(|&byte| byte == b'\n').map(Unit::split).map(column).collect();
        columns.resize(channels, Self::default());
        columns
    }

    /// The `names` of a form that notes `columns`.
    pub fn labels(columns: &[Self]) -> Vec<u8> {
        let labels: Vec<Vec<u8>> = columns.iter().map(Self::label).collect();
        if labels.iter().all(Vec::is_empty) { Vec::new() } else { labels.join(&b'\n') }
    }

    fn label(&self) -> Vec<u8> {
        let time = self.time.as_ref().map(|(pattern, places)| pattern.to_notation(*places));
        let mut unit = Unit::default();
        unit.scale = self.scale;
        unit.start = self.start;
        unit.time = time.as_deref();
        unit.label(&self.name)
    }

    /// The column that holds the finest places of the one at `place`, from 0.
    pub fn rest_of(place: usize) -> Self {
        Self { name: format!("{REST}{}\x1E", place + 1).into_bytes(), ..Self::default() }
    }

    /// The place of the column whose [rest](Self::rest_of) it is, if it is one.
    pub fn whole(&self) -> Option<usize> {
        let number = str::from_utf8(&self.name).ok()?.strip_prefix(REST)?.strip_suffix('\x1E')?;
        number.parse::<usize>().ok()?.checked_sub(1)
    }

    /// For each of `columns` that is shown, the channel that holds its rest, if any does.
    pub fn rests(columns: &[Self]) -> Vec<Option<usize>> {
        let mut rests = vec![None; columns.len()];
        while let last = rests.len() - 1
            && let Some(place) = columns[last].whole()
            && place < last
            && (rests[last], rests[place]) == (None, None)
        {
            rests[place] = Some(last);
            rests.pop();
        }
        rests
    }

    /// What `row` has in a `channel` and in its `rest`. A value with no rest keeps its places.
    pub fn whole_value<T: Copy + Into<i64>>(
        columns: &[Self],
        row: &[T],
        channel: usize,
        rest: Option<usize>,
    ) -> Exact {
        let value = |channel: usize| columns[channel].value(row[channel].into());
        let with_rest = || {
            let rest = rest.map(value).filter(|rest| rest.integer != 0)?;
            let integer = value(channel).at(rest.places)?.checked_add(rest.integer)?;
            Some(Exact { integer, ..rest })
        };
        with_rest().unwrap_or(value(channel))
    }

    /// Whether each sample is the value itself.
    pub fn is_plain(&self) -> bool {
        self.scale == 0 && self.start == 0 && self.time.is_none()
    }

    /// The sample for `value`, unless that would have to be rounded.
    pub fn sample(&self, value: Exact) -> Option<i64> {
        value.at(self.scale)?.checked_sub(self.start)
    }

    /// What `sample` stands for.
    pub fn value(&self, sample: i64) -> Exact {
        Exact { integer: self.start.saturating_add(sample), places: self.scale }
    }

    /// What a message calls it, if it is at `place`, from 0.
    pub fn title(&self, place: usize) -> String {
        match &self.name[..] {
            [] => format!("column {}", place + 1),
            name => format!("column {}", show::quoted(name)),
        }
    }

    /// What its samples are, for people.
    pub fn kind(&self) -> String {
        let kind = match (&self.time, self.scale) {
            (Some((pattern, places)), scale) => {
                format!("time `{}`, scale {scale}", pattern.to_notation(*places))
            }
            (None, 0) => "integer".to_owned(),
            (None, scale) => format!("decimal, scale {scale}"),
        };
        if self.start == 0 { kind } else { format!("{kind}, from {}", self.value(0)) }
    }
}
