//! What is special to the emulated micro:bit.
//!
//! Three parts of `embassy-nrf` cannot serve here. It has no driver for the nRF51's UART. Its clock for
//! `embassy-time` needs the RTC, which QEMU lacks. And its `Nvmc` takes the nRF51's pages of 1 KiB for the
//! 4 KiB of later chips, so that its `erase` misses three in four.
#![allow(unsafe_code, reason = "an interrupt, and RAM that outlasts a reset")]

use core::mem::MaybeUninit;
use core::ops::Range;

use embassy_nrf::interrupt::{self, InterruptExt};
use embassy_nrf::nvmc::{self, Nvmc};
use embassy_nrf::pac;
use embassy_nrf::pac::nvmc::vals::Wen;
use embassy_nrf::pac::uart::vals::Enable;
use embassy_nrf::timer::Timer;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::signal::Signal;
use embedded_storage::nor_flash::{NorFlash, ReadNorFlash};
use hufflet::journal::{self, FlashSizes};

use crate::Kept;

/// What `memory.x` keeps free of the program.
pub const REGION: Range<u32> = 112 << 10..128 << 10;
const PAGE_SIZE: usize = 1024;
/// A real sensor would sleep for a minute. QEMU spins while it waits, for far longer than this.
const SLEEP_MICROSECONDS: u32 = 10;

static ALARM: Signal<CriticalSectionRawMutex, ()> = Signal::new();

pub struct Board {
    pub flash: Flash,
    pub radio: Radio,
    pub timer: Timer<'static>,
    pub kept: &'static mut Kept,
}

impl Board {
    pub fn start() -> Self {
        #[unsafe(link_section = ".uninit")]
        static mut KEPT: MaybeUninit<Kept> = MaybeUninit::uninit();

        let peripherals = embassy_nrf::init(Default::default());
        pac::UART0.enable().write(|enable| enable.set_enable(Enable::Enabled));
        pac::UART0.tasks_starttx().write_value(1);
        let mut kept = (&raw mut KEPT).cast::<Kept>();
        // SAFETY: `init` panics if it is called twice, so this is the only reference. Any bits are valid
        // words, and the empty assembly tells the compiler that something has put them there.
        let kept = unsafe {
            core::arch::asm!("/* {} */", inout(reg) kept);
            &mut *kept
        };
        let (flash, timer) = (Flash(Nvmc::new(peripherals.NVMC)), Timer::new(peripherals.TIMER0));
        Self { flash, radio: Radio(()), timer, kept }
    }
}

/// Waits for the timer, and then starts anew, as a chip does that wakes from its deepest sleep.
pub async fn sleep(mut timer: Timer<'_>) -> ! {
    timer.cc(0).write(SLEEP_MICROSECONDS);
    timer.regs().intenset().write(|events| events.set_compare(0, true));
    // SAFETY: no critical section here relies on this interrupt being masked.
    unsafe { interrupt::TIMER0.enable() };
    timer.start();
    ALARM.wait().await;
    cortex_m::peripheral::SCB::sys_reset()
}

#[embassy_nrf::interrupt]
fn TIMER0() {
    pac::TIMER0.events_compare(0).write_value(0);
    ALARM.signal(());
}

pub struct Radio(());

impl Radio {
    pub async fn send(&mut self, frame: &[u8]) {
        let digits = frame.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        for byte in digits.map(|digit| b"0123456789abcdef"[usize::from(digit)]).chain(*b"\n") {
            pac::UART0.events_txdrdy().write_value(0);
            pac::UART0.txd().write(|txd| txd.set_txd(byte));
            while pac::UART0.events_txdrdy().read() == 0 {}
        }
    }
}

/// The HAL's driver with an `erase` for the nRF51. On an nRF52, give `Nvmc` to the blocking journal as it is.
pub struct Flash(Nvmc<'static>);

impl journal::Flash for Flash {
    type Error = nvmc::Error;

    fn sizes(&self) -> FlashSizes {
        FlashSizes { word: Nvmc::WRITE_SIZE, sector: PAGE_SIZE, capacity: self.0.capacity() }
    }

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), nvmc::Error> {
        self.0.read(offset, bytes)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), nvmc::Error> {
        self.0.write(offset, bytes)
    }

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), nvmc::Error> {
        pac::NVMC.config().write(|config| config.set_wen(Wen::Een));
        for page in (from..to).step_by(PAGE_SIZE) {
            pac::NVMC.erasepage().write_value(page);
            while !pac::NVMC.ready().read().ready() {}
        }
        pac::NVMC.config().write(|config| config.set_wen(Wen::Ren));
        Ok(())
    }
}
