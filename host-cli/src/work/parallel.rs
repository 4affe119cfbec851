//! The one way in which work is spread over threads.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use anyhow::Result;

/// One a core, up to 16.
pub fn default_threads() -> usize {
    thread::available_parallelism().map_or(1, |cores| cores.get().min(16))
}

/// Runs jobs on `threads` threads, and returns the job buffers that were used.
///
/// `fetch` fills a buffer with the next job or returns `false`, `work` does it, and `commit` takes
/// the result. Only `work` runs on several threads at once, and jobs are committed in the order
/// fetched. So the output, and which error is reported, do not depend on the thread count.
pub fn in_order<J: Default + Send>(
    threads: usize,
    fetch: impl FnMut(&mut J) -> Result<bool> + Send,
    work: impl Fn(&mut J) -> Result<()> + Sync,
    commit: impl FnMut(&mut J) -> Result<()> + Send,
) -> Result<Vec<J>> {
    // Spare buffers let a thread go on while the job before its own is unfinished.
    let free = std::iter::repeat_with(J::default).take(threads + 2).collect();
    let board = Board { free, done: BTreeMap::new(), next: 0, stopped: false, outcome: Ok(()) };
    let shared = Shared { board: Mutex::new(board), changed: Condvar::new() };
    let fetcher = Mutex::new((fetch, Some(0)));
    let commit = Mutex::new(commit);

    let worker = || {
        let _guard = StopOnPanic(&shared);
        while let Some(mut job) = shared.take_free() {
            let mut fetcher = lock(&fetcher);
            let (fetch, tickets) = &mut *fetcher;
            let fetched = tickets.map(|ticket| (ticket, fetch(&mut job)));
            *tickets =
                tickets.filter(|_| matches!(fetched, Some((_, Ok(true))))).map(|ticket| ticket + 1);
            drop(fetcher);
            match fetched {
                None | Some((_, Ok(false))) => return shared.give_back(job, Ok(())),
                Some((ticket, fetched)) => {
                    let result = fetched.and_then(|_| work(&mut job));
                    lock(&shared.board).done.insert(ticket, (job, result));
                }
            }
            // `next` moves on only after a commit, so one thread at a time finds a job here.
            while let Some((mut job, result)) = shared.take_next() {
                let result = result.and_then(|()| lock(&commit)(&mut job));
                let passed = result.is_ok();
                shared.give_back(job, result);
                lock(&shared.board).next += u64::from(passed);
            }
        }
    };
    thread::scope(|scope| {
        // If the system grants fewer threads, those do all the work.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, worker)));
        worker();
    });
    let board = shared.board.into_inner().unwrap_or_else(PoisonError::into_inner);
    board.outcome.map(|()| board.free)
}

/// Runs two jobs, side by side if there are `threads` for that. The first one's error comes first.
pub fn both<A: Send, B: Send>(
    threads: usize,
    first: impl FnOnce() -> Result<A> + Send,
    second: impl FnOnce() -> Result<B> + Send,
) -> Result<(A, B)> {
    type Task<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;
    let mut results = (None, None);
    let tasks: [Task<'_>; 2] = [
        Box::new(|| first().map(|result| results.0 = Some(result))),
        Box::new(|| second().map(|result| results.1 = Some(result))),
    ];
    let mut tasks = tasks.into_iter();
    let fetch = move |job: &mut Option<_>| {
        *job = tasks.next();
        Ok(job.is_some())
    };
    in_order(threads.min(2), fetch, |job| job.take().map_or(Ok(()), |task| task()), |_| Ok(()))?;
    Ok(results.0.zip(results.1).expect("both have succeeded"))
}

struct Board<J> {
    free: Vec<J>,
    /// Jobs that wait for their turn, by ticket.
    done: BTreeMap<u64, (J, Result<()>)>,
    /// The ticket whose turn it is.
    next: u64,
    stopped: bool,
    outcome: Result<()>,
}

struct Shared<J> {
    board: Mutex<Board<J>>,
    changed: Condvar,
}

impl<J> Shared<J> {
    fn take_free(&self) -> Option<J> {
        let waited = self
            .changed
            .wait_while(lock(&self.board), |board| board.free.is_empty() && !board.stopped);
        waited.ok().filter(|board| !board.stopped)?.free.pop()
    }

    fn take_next(&self) -> Option<(J, Result<()>)> {
        let board = &mut *lock(&self.board);
        board.done.remove(&board.next)
    }

    fn give_back(&self, job: J, result: Result<()>) {
        let mut board = lock(&self.board);
        board.free.push(job);
        if result.is_err() {
            board.stopped = true;
            board.outcome = result;
        }
        self.changed.notify_all();
    }
}

/// Keeps the other threads from waiting for a job that will never come.
struct StopOnPanic<'a, J>(&'a Shared<J>);

impl<J> Drop for StopOnPanic<'_, J> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.board).stopped = true;
            self.0.changed.notify_all();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use anyhow::ensure;

    fn run(threads: usize, fails_from: u32) -> (Vec<u32>, String) {
        let (mut numbers, mut committed) = (0..500, Vec::new());
        let result = super::in_order(
            threads,
            |job: &mut u32| Ok(numbers.next().map(|number| *job = number).is_some()),
            |job| {
                (0..*job % 3).for_each(|_| std::thread::yield_now());
                ensure!(*job < fails_from, "job {job}");
                Ok(())
            },
            |job| {
                committed.push(*job);
                Ok(())
            },
        );
        (committed, result.err().map(|error| error.to_string()).unwrap_or_default())
    }

    #[test]
    fn results_and_the_first_error_come_in_order() {
        for threads in [1, 2, 9] {
            assert_eq!(run(threads, 500), ((0..500).collect(), String::new()));
            assert_eq!(run(threads, 77), ((0..77).collect(), "job 77".to_owned()));
        }
    }
}
