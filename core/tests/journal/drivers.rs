//! The drivers of `embedded-storage`, blocking and async.

use embassy_futures::block_on;
use embedded_storage::nor_flash::{self, ErrorType, NorFlashErrorKind};
use embedded_storage_async::nor_flash as asynchronous;
use hufflet::journal::*;

use crate::chip::Chip;
use crate::device::{CHANNELS, Wide, on_host, wide};

struct Driver(Chip);

impl ErrorType for Driver {
    type Error = NorFlashErrorKind;
}

macro_rules! driver {
    ($traits:ident $($async:ident)?) => {
        impl $traits::ReadNorFlash for Driver {
            const READ_SIZE: usize = 1;

            $($async)? fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
                self.0.read_now(offset, bytes).or(Err(NorFlashErrorKind::Other))
            }

            fn capacity(&self) -> usize {
                self.0.bytes.len()
            }
        }

        impl $traits::NorFlash for Driver {
            const WRITE_SIZE: usize = 32;
            const ERASE_SIZE: usize = 128 << 10;

            $($async)? fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
                self.0.erase_now(from, to).or(Err(NorFlashErrorKind::Other))
            }

            $($async)? fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
                self.0.write_now(offset, bytes).or(Err(NorFlashErrorKind::Other))
            }
        }
    };
}
driver!(nor_flash);
driver!(asynchronous async);

fn sendable<T: Send>(future: T) -> T {
    future
}

#[test]
fn blocking_and_async_drivers_get_the_same_bytes() {
    let chip = Chip::new(32, 128 << 10, 2).with_ecc();
    let (mut blocking, mut waiting) = (Driver(chip.clone()), Driver(chip.clone()));
    let (mut memory, mut reader_s) = (Memory::<CHANNELS>::new(), Memory::<CHANNELS>::new());
    for boot in 0..70 {
        let ids = 100 * boot..100 * (boot + 1);
        let mut journal = blocking::Journal::open(
            &mut blocking,
            chip.region.clone(),
            WhenFull::Overwrite,
            &mut memory,
        )
        .unwrap();
        ids.clone()
            .try_for_each(|id| journal.push(&wide(id)).and_then(|()| journal.commit()))
            .unwrap();
        let mut reader = journal.reader(Start::Number(ids.start.into()), &mut reader_s).unwrap();
        let Some(Entry::Record(first)) = journal.read(&mut reader).unwrap() else { panic!() };
        assert_eq!(first.get::<Wide>(), Some(wide(ids.start)));

        block_on(sendable(async {
            let region = chip.region.clone();
            let mut journal =
                Journal::open(&mut waiting, region, WhenFull::Overwrite, &mut memory).await?;
            for id in ids {
                journal.push(&wide(id)).await?;
                journal.commit().await?;
            }
            Ok::<_, Error<_>>(())
        }))
        .unwrap();
    }
    assert!(blocking.0.bytes == waiting.0.bytes && blocking.0.erases == [0, 2, 2, 0]);
    let (ids, losses) = on_host(&blocking.0.bytes);
    assert!(ids.len() > 2000 && ids.last() == Some(&(6999, 6999)) && losses.is_empty());
}
