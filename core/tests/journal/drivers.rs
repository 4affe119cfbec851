//! The drivers of `embedded-storage`, blocking and async.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, Driver};
use crate::device::{CHANNELS, Wide, on_host, wide};

fn sendable<T: Send>(future: T) -> T {
    future
}

#[test]
fn blocking_and_async_drivers_get_the_same_bytes() {
    let chip = Chip::new(32, 128 << 10, 2).with_ecc();
    let (mut blocking, mut waiting) =
        [(); 2].map(|()| Driver::<32, { 128 << 10 }>(chip.clone())).into();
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

#[test]
fn a_generic_function_can_lend_its_flash() {
    async fn log_twice<F: Flash>(
        mut flash: F,
        region: std::ops::Range<u32>,
    ) -> Result<u64, Error<F::Error>> {
        let mut memory = Memory::<0>::new();
        let mut journal =
            Journal::open(flash.lend(), region.clone(), WhenFull::Stop, &mut memory).await?;
        journal.push_text("lent").await?;
        journal.commit().await?;
        Ok(Journal::open(flash, region, WhenFull::Stop, &mut memory).await?.next_number())
    }
    assert_eq!(block_on(log_twice(&mut Chip::new(4, 4096, 2), 4096..12_288)), Ok(1));
}
