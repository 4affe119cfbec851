//! The board's end of the link.

use core::mem;

use embedded_io::{ErrorType, Read, Write};

use super::{Fault, Job, MAX_DATA, MAX_FRAME, Numbered, Reply, Report, Request, decode, encode};

/// Frames over a port whose `read` fails when the host stays silent for too long.
///
/// As a [`Read`] it gives the job's current input, and then a count of zero. As a [`Write`] it sends
/// [`Reply::Payload`]s.
pub struct Link<P> {
    port: P,
    /// The last `Data`, and how much of it has been read.
    data: heapless::Vec<u8, MAX_DATA>,
    read: usize,
    /// Values that wait to fill a frame.
    values: heapless::Vec<i64, 16>,
    /// A job that cut off the one before it.
    started: Option<Job>,
    /// Whether the host has been asked for a frame that it has not sent.
    asked: bool,
    /// The numbers of the next reply, and within a job, of the next request.
    next_reply: u16,
    next_request: Option<u16>,
}

impl<P: Read + Write> Link<P> {
    /// A link on which nothing has been said yet.
    pub const fn new(port: P) -> Self {
        Self {
            port,
            data: heapless::Vec::new(),
            read: 0,
            values: heapless::Vec::new(),
            started: None,
            asked: false,
            next_reply: 0,
            next_request: None,
        }
    }

    /// Waits for a job, or gives `None` if the host stays silent.
    pub fn next_job(&mut self) -> Option<Result<Job, Fault>> {
        if self.started.is_none() {
            match self.receive() {
                Ok(_) => return Some(Err(Fault::NoJob)),
                Err(Fault::CutOff) => {}
                Err(fault) => return Some(Err(fault)),
            }
        }
        self.data = heapless::Vec::new();
        self.read = 0;
        self.next_request = self.started.map(|_| 1);
        self.started.take().map(Ok)
    }

    /// Sends a decoded value.
    pub fn send_value(&mut self, value: i64) {
        if self.values.push(value).is_ok() && self.values.is_full() {
            self.flush_values();
        }
    }

    /// Ends the job.
    pub fn finish(&mut self, outcome: Result<Report, Fault>) {
        self.flush_values();
        self.send(&Reply::Finished(outcome));
        self.next_reply = 0;
        self.next_request = None;
        self.asked = false;
    }

    /// Sends a frame. If the port fails there is nobody to tell, and the host sees the gap.
    pub fn send(&mut self, reply: &Reply<'_>) {
        let numbered = Numbered { number: self.next_reply, message: reply };
        self.next_reply = self.next_reply.wrapping_add(1);
        if let Some(frame) = encode(&numbered, &mut [0; MAX_FRAME]) {
            let _ = self.port.write_all(frame);
        }
    }

    /// The next sample of the current input.
    pub fn sample(&mut self) -> Result<Option<i32>, Fault> {
        let mut bytes = [0; 4];
        match self.fill(&mut bytes)? {
            [] => Ok(None),
            [_, _, _, _] => Ok(Some(i32::from_le_bytes(bytes))),
            _ => Err(Fault::CutOff),
        }
    }

    /// The next `channels` samples of the current input.
    pub fn row<const N: usize>(
        &mut self,
        channels: usize,
    ) -> Result<Option<heapless::Vec<i32, N>>, Fault> {
        let mut row = heapless::Vec::new();
        while row.len() < channels {
            match self.sample()? {
                Some(sample) => row.push(sample).map_err(|_| Fault::Unsupported)?,
                None if row.is_empty() => return Ok(None),
                None => return Err(Fault::CutOff),
            }
        }
        Ok(Some(row))
    }

    /// Reads until `buffer` is full or the current input ends.
    pub fn fill<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8], Fault> {
        let mut filled = 0;
        while let count @ 1.. = self.read(&mut buffer[filled..])? {
            filled += count;
        }
        Ok(&buffer[..filled])
    }

    fn flush_values(&mut self) {
        if !self.values.is_empty() {
            let values = mem::take(&mut self.values);
            self.send(&Reply::Values(values));
        }
    }

    /// Takes the next frame, and tells whether the current input goes on.
    fn receive(&mut self) -> Result<bool, Fault> {
        if !mem::replace(&mut self.asked, true) {
            self.send(&Reply::Ready);
        }
        let mut frame = [0; MAX_FRAME];
        let mut len = 0;
        loop {
            let mut byte = [0];
            match (self.port.read_exact(&mut byte), byte) {
                (Err(_), _) if len == 0 => return Err(Fault::CutOff),
                (Err(_), _) => return Err(Fault::DamagedFrame),
                (Ok(()), [0]) if len == 0 => {}
                (Ok(()), [0]) => break,
                // The rest of an overlong frame is dropped, and its checksum then fails.
                (Ok(()), [byte]) => (frame[len], len) = (byte, (len + 1).min(MAX_FRAME - 1)),
            }
        }
        self.asked = false;
        let Numbered { number, message } = decode(&mut frame[..len]).ok_or(Fault::DamagedFrame)?;
        let expected = self.next_request;
        self.next_request = expected.map(|number| number.wrapping_add(1));
        match message {
            Request::Start(job) => {
                self.started = Some(job);
                Err(Fault::CutOff)
            }
            _ if expected.is_some_and(|expected| expected != number) => Err(Fault::LostFrame),
            Request::Data(data) => {
                self.data = data.try_into().map_err(|_| Fault::DamagedFrame)?;
                self.read = 0;
                Ok(true)
            }
            Request::End => Ok(false),
        }
    }
}

impl<P> ErrorType for Link<P> {
    type Error = Fault;
}

impl<P: Read + Write> Read for Link<P> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Fault> {
        while self.read == self.data.len() && !buffer.is_empty() {
            if !self.receive()? {
                return Ok(0);
            }
        }
        let count = buffer.len().min(self.data.len() - self.read);
        buffer[..count].copy_from_slice(&self.data[self.read..][..count]);
        self.read += count;
        Ok(count)
    }
}

impl<P: Read + Write> Write for Link<P> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
        let piece = &bytes[..bytes.len().min(MAX_DATA)];
        self.send(&Reply::Payload(piece));
        Ok(piece.len())
    }

    fn flush(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}
