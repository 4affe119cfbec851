//! The host's end of the demo firmware's link.

use anyhow::{Context, Result, ensure};
use hufflet_firmware::link::{
    self, Fault, Job, MAX_DATA, MAX_FRAME, Numbered, Reply, Report, Request,
};

use crate::board::{Board, Emulator};

/// All that the board sent for one job.
#[derive(Debug, Default)]
#[allow(missing_docs, reason = "the fields are those of `Reply`")]
pub struct Answer {
    pub values: Vec<i64>,
    pub payload: Vec<u8>,
    pub table: String,
    pub packets: Vec<Vec<u8>>,
    pub outcome: Option<Result<Report, Fault>>,
    /// How many frames have come.
    frames: u16,
}

impl Answer {
    /// Takes in the board's next frame, without its zero byte. Tells whether it asks for one.
    pub fn take(&mut self, frame: &mut [u8]) -> Result<bool> {
        let Numbered { number, message } =
            link::decode(frame).context("a frame from the board is damaged")?;
        ensure!(number == self.frames, "frame {} from the board was lost", self.frames);
        self.frames = self.frames.wrapping_add(1);
        match message {
            Reply::Ready => return Ok(true),
            Reply::Values(values) => self.values.extend(values),
            Reply::Payload(bytes) => self.payload.extend(bytes),
            Reply::TableLine(line) => self.table += line,
            Reply::Packet(packet) => self.packets.push(packet.to_vec()),
            Reply::Finished(outcome) => self.outcome = Some(outcome),
        }
        Ok(false)
    }
}

/// The demo firmware, running.
pub struct Remote {
    /// The board that it runs on.
    pub emulator: Emulator,
}

impl Remote {
    /// Builds the demo and boots it.
    pub fn boot(board: Board) -> Result<Self> {
        Ok(Self { emulator: Emulator::boot(board, &board.build_demo()?, None)? })
    }

    /// Runs a job on `inputs`, and fails if the board reports a fault.
    pub fn run(&mut self, job: Job, inputs: &[&[u8]]) -> Result<Answer> {
        let answer = self.exchange(&frames(job, inputs, MAX_DATA))?;
        answer.outcome.transpose().context("the board reported a fault")?;
        Ok(answer)
    }

    /// Sends one of `frames` whenever the board is ready, until it ends the job.
    pub fn exchange(&mut self, frames: &[Vec<u8>]) -> Result<Answer> {
        let (mut answer, mut frames) = (Answer::default(), frames.iter());
        while answer.outcome.is_none() {
            let mut frame = Vec::new();
            while let byte @ 1.. = self.emulator.receive()? {
                frame.push(byte);
            }
            if answer.take(&mut frame)? {
                self.emulator.send(frames.next().map_or(&[], Vec::as_slice))?;
            }
        }
        Ok(answer)
    }
}

/// The frames of a job whose inputs go in pieces of `piece` bytes.
pub fn frames(job: Job, inputs: &[&[u8]], piece: usize) -> Vec<Vec<u8>> {
    let data = inputs
        .iter()
        .flat_map(|input| input.chunks(piece).map(Request::Data).chain([Request::End]));
    let frame = |(number, message): (usize, Request<'_>)| {
        link::encode(&Numbered { number: number as u16, message }, &mut [0; MAX_FRAME])
            .expect("a request fits a frame")
            .to_vec()
    };
    [Request::Start(job)].into_iter().chain(data).enumerate().map(frame).collect()
}

/// `values` as the link carries samples.
pub fn samples(values: &[i64]) -> Result<Vec<u8>> {
    let bytes = |&value: &i64| {
        i32::try_from(value).map(i32::to_le_bytes).context("the board's samples are i32")
    };
    Ok(values.iter().map(bytes).collect::<Result<Vec<_>>>()?.concat())
}
