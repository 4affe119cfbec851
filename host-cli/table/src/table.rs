//! A table that has been looked through, and reading its parts side by side.

use std::sync::Arc;
use std::thread;

use hufflet_archive::inside::{Job, Pool};

use crate::error::Result;
use crate::filter::Filter;
use crate::opening::Opening;
use crate::packed::Blocks;
use crate::records::Records;
use crate::text::Stretch;
use crate::time::spelled;
use crate::types::Type;
use crate::values::Values;

/// The columns of a [`Query`](crate::Query), and where its rows lie. It can be read many times.
#[derive(Clone)]
pub struct Table(pub(crate) Arc<Plan>);

pub struct Plan {
    pub names: Vec<String>,
    #[cfg_attr(not(feature = "arrow"), expect(dead_code))]
    pub units: Vec<String>,
    /// The columns that are shown, and those that the filter needs.
    pub shown: Vec<Wanted>,
    pub clocks: Vec<Wanted>,
    pub filter: Option<Filter>,
    parts: Vec<Part>,
    warnings: Vec<String>,
    has_losses: bool,
    rows: u64,
    has_header: bool,
    threads: usize,
}

/// A column's place in the schema, and its type.
#[derive(Clone, Copy, PartialEq)]
pub struct Wanted {
    pub place: usize,
    pub kind: Type,
}

/// Rows that can be read by themselves.
pub enum Part {
    Text(Stretch),
    Packed(Blocks),
    Records(Records),
}

impl Table {
    pub(crate) fn new(opening: Opening<'_>) -> Result<Self> {
        let Opening { query, schema, mut parts, mut warnings, has_losses, rows, .. } = opening;
        let (shown, filter) = (schema.shown()?, Filter::new(query, &schema)?);
        for &place in shown.iter().filter(|_| !query.is_for_commands) {
            warnings.extend(schema.doubt(place)?);
        }
        if let Some(filter) = &filter {
            parts.retain(|part| match part {
                Part::Text(stretch) => stretch.reach.as_ref().is_none_or(|it| filter.may_want(it)),
                Part::Packed(_) | Part::Records(_) => true,
            });
        }
        let wanted = |&place: &usize| Wanted { place, kind: schema.settled(place) };
        let clocks = Filter::of_clock(&schema)?.map(|clock| clock.places).unwrap_or_default();
        // Decoding keeps a core full, so its second thread would add CPU time and hardly any speed.
        let cores = || thread::available_parallelism().map_or(1, |it| it.get().div_ceil(2).min(16));
        Ok(Self(Arc::new(Plan {
            names: shown.iter().map(|&place| schema.name(place).to_owned()).collect(),
            units: shown.iter().map(|&place| schema.columns[place].unit.clone()).collect(),
            shown: shown.iter().map(wanted).collect(),
            clocks: clocks.iter().map(wanted).collect(),
            filter,
            parts,
            warnings,
            has_losses,
            rows,
            has_header: !schema.last_places.is_empty(),
            threads: if query.threads == 0 { cores() } else { query.threads },
        })))
    }

    /// The names of its columns.
    pub fn names(&self) -> &[String] {
        &self.0.names
    }

    /// A sentence on each thing that was left out or guessed. Show them to whoever gets the rows.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What `work` makes of each part, in order or `backwards`.
    pub(crate) fn each_part<T: Send + 'static>(
        &self,
        backwards: bool,
        work: Work<T>,
    ) -> EachPart<T> {
        let (plan, left) = (self.0.clone(), 0..self.0.parts.len());
        let threads = plan.threads.min(left.len());
        EachPart { plan, left, backwards, work, pool: Pool::new(threads) }
    }
}

/// For the commands, which have only archives read.
#[doc(hidden)]
impl Table {
    /// How many rows there are, whatever the query.
    pub fn rows(&self) -> u64 {
        self.0.rows
    }

    /// Whether a salvage has found no damage.
    pub fn is_whole(&self) -> bool {
        !self.0.has_losses
    }

    pub fn has_header(&self) -> bool {
        self.0.has_header
    }

    /// The separator of the first input.
    pub fn separator(&self) -> u8 {
        match self.0.parts.first() {
            Some(Part::Text(stretch)) => stretch.separator(),
            _ => b',',
        }
    }

    /// For each part, in order or `backwards`: its rows with their cells as they are written.
    pub fn lines(&self, backwards: bool) -> impl Iterator<Item = Result<Vec<Vec<u8>>>> {
        self.each_part(backwards, |plan, part, body| match part {
            Part::Text(stretch) => stretch.lines(plan, body),
            Part::Packed(_) | Part::Records(_) => unreachable!("the commands print those first"),
        })
    }

    /// The earliest and the latest time, if it has times.
    pub fn span(&self) -> Result<Option<[String; 2]>> {
        let Some(&Wanted { kind: Type::Time(clock), .. }) = self.0.clocks.first() else {
            return Ok(None);
        };
        let ends = self.each_part(false, |plan, part, body| {
            let clocks = part.read(&plan.clocks, body)?;
            let clocks = Vec::from_iter(&clocks);
            Ok([Filter::keys(&clocks).flatten().min(), Filter::keys(&clocks).flatten().max()])
        });
        let ends: Vec<i128> =
            ends.collect::<Result<Vec<_>>>()?.into_iter().flatten().flatten().collect();
        Ok(ends
            .iter()
            .min()
            .zip(ends.iter().max())
            .map(|ends| [*ends.0, *ends.1].map(|end| spelled(end, clock))))
    }
}

impl Plan {
    /// The columns that are shown of the rows that are wanted.
    #[cfg_attr(not(feature = "arrow"), expect(dead_code))]
    pub fn batch(&self, part: &Part, body: &[u8]) -> Result<Vec<Values>> {
        let Some(filter) = &self.filter else { return part.read(&self.shown, body) };
        let further = self.clocks.iter().filter(|clock| !self.shown.contains(clock));
        let wanted = Vec::from_iter(self.shown.iter().chain(further).copied());
        let mut columns = part.read(&wanted, body)?;
        let values_of = |clock: &Wanted| Some(&columns[wanted.iter().position(|it| it == clock)?]);
        let rows = filter.rows(&Vec::from_iter(self.clocks.iter().filter_map(values_of)));
        columns.truncate(self.shown.len());
        for (values, Wanted { kind, .. }) in columns.iter_mut().zip(&wanted) {
            if rows.len() < values.len() {
                let all = std::mem::replace(values, Values::new(*kind));
                values.extend(&all, rows.iter().copied());
            }
        }
        Ok(columns)
    }
}

impl Part {
    /// What it needs of its input.
    fn fetch(&self) -> Result<Vec<u8>> {
        match self {
            Self::Text(stretch) => stretch.fetch(),
            Self::Packed(_) | Self::Records(_) => Ok(Vec::new()),
        }
    }

    fn read(&self, wanted: &[Wanted], body: &[u8]) -> Result<Vec<Values>> {
        match self {
            Self::Text(stretch) => stretch.read(wanted, body),
            Self::Packed(blocks) => blocks.read(wanted),
            Self::Records(records) => Ok(records.read(wanted)),
        }
    }
}

type Work<T> = fn(&Plan, &Part, &[u8]) -> Result<T>;

/// Inputs are read on the caller's thread, since a Python file needs a lock that the caller may hold.
pub struct EachPart<T> {
    plan: Arc<Plan>,
    left: std::ops::Range<usize>,
    backwards: bool,
    work: Work<T>,
    pool: Pool<Task<T>>,
}

struct Task<T> {
    plan: Arc<Plan>,
    part: usize,
    work: Work<T>,
    body: Option<Result<Vec<u8>>>,
    result: Option<Result<T>>,
}

impl<T: Send + 'static> Job for Task<T> {
    fn run(&mut self) {
        let work = |body: Vec<u8>| (self.work)(&self.plan, &self.plan.parts[self.part], &body);
        self.result = self.body.take().map(|body| body.and_then(work));
    }
}

impl<T: Send + 'static> Iterator for EachPart<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        while !self.pool.is_full()
            && let Some(part) =
                if self.backwards { self.left.next_back() } else { self.left.next() }
        {
            let (plan, body) = (self.plan.clone(), Some(self.plan.parts[part].fetch()));
            self.pool.start(Task { plan, part, work: self.work, body, result: None });
        }
        self.pool.finish_oldest()?.result
    }
}
