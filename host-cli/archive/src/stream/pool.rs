//! Working on chunks side by side, and getting them back in order.

use std::collections::VecDeque;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

pub trait Job: Send + 'static {
    fn run(&mut self);
}

/// A chunk takes milliseconds, so each can have a new thread, and none is left when they are done.
pub struct Pool<J> {
    threads: usize,
    jobs: VecDeque<Started<J>>,
}

enum Started<J> {
    Running(JoinHandle<J>),
    Done(J),
}

impl<J: Job> Pool<J> {
    pub fn new(threads: usize) -> Self {
        Self { threads, jobs: VecDeque::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    /// One job more keeps the cores busy while the oldest is waited for, which saves a tenth.
    pub fn is_full(&self) -> bool {
        self.jobs.len() >= self.threads + usize::from(self.threads > 1)
    }

    /// Runs `job` on a thread of its own, if there are to be several and the system grants one.
    pub fn start(&mut self, job: J) {
        let (hand_over, handed) = mpsc::channel::<J>();
        let work = move || {
            let mut job = handed.recv().expect("a job follows the start of its thread");
            job.run();
            job
        };
        match (self.threads > 1).then(|| thread::Builder::new().spawn(work)) {
            Some(Ok(thread)) => {
                hand_over.send(job).expect("the thread waits for it");
                self.jobs.push_back(Started::Running(thread));
            }
            _ => self.run_here(job),
        }
    }

    /// For a job that the caller would only wait for.
    pub fn run_here(&mut self, mut job: J) {
        job.run();
        self.jobs.push_back(Started::Done(job));
    }

    /// Waits for the oldest job.
    pub fn finish_oldest(&mut self) -> Option<J> {
        Some(match self.jobs.pop_front()? {
            Started::Running(thread) => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            Started::Done(job) => job,
        })
    }

    /// The oldest job, if it is done.
    pub fn oldest_if_done(&mut self) -> Option<J> {
        match self.jobs.front()? {
            Started::Running(thread) if !thread.is_finished() => None,
            _ => self.finish_oldest(),
        }
    }
}
