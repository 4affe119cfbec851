//! Generated files as loggers and instruments write them. Like the signals, they use integers only.

use crate::signals::{self, Random};

/// `value / 10^places`, with all its places.
pub fn decimal(value: i64, places: usize) -> String {
    let digits = format!("{:01$}", value.unsigned_abs(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if value < 0 { "-" } else { "" };
    format!("{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" })
}

/// The time of day, `seconds` after midnight.
fn time_of_day(seconds: i64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

/// A motion logger at 100 Hz: a preamble, CRLF, a clock, six axes, dropouts and a state in words.
pub fn motion_log() -> impl Iterator<Item = String> {
    let head = "# 100 Hz\r\ntime,count,ax,ay,az,gx,gy,gz,temperature,pressure,state\r\n";
    let mut random = Random(11);
    let mut axes = signals::motion();
    let (mut millis, mut temperature, mut pressure) = (0, 2_100_000, 101_300_000);
    let mut state = "IDLE";
    let rows = (0..).map(move |count: u64| {
        millis += random.pick(&[9, 10, 10, 10, 10, 11]);
        temperature += random.normal(400);
        pressure += random.normal(500);
        if random.below(5000) == 0 {
            state = random.pick(&["IDLE", "WALK", "RUN"]);
        }
        let (day, clock) = (1 + millis / 86_400_000, time_of_day(millis / 1000));
        let places = [3, 3, 3, 2, 2, 2].into_iter();
        let motion: Vec<_> =
            places.zip(&mut axes).map(|(places, axis)| decimal(axis, places)).collect();
        let reading = decimal(temperature / 1000, 2);
        let reading = match random.below(1000) {
            0 => "nan",
            _ => reading.trim_end_matches('0').trim_end_matches('.'),
        };
        format!(
            "2026-03-{day:02} {clock}.{:03},{count},{},{reading},{},{state}\r\n",
            millis % 1000,
            motion.join(","),
            pressure / 1000
        )
    });
    std::iter::once(head.to_owned()).chain(rows)
}

/// A log of `rows` rows in each of several dialects, by name.
pub fn dialects(rows: usize) -> Vec<(&'static str, Vec<u8>)> {
    let log = |line: &dyn Fn(i64, i64, i64) -> String| {
        let readings = (0..).zip(signals::pulse().zip(signals::swing(1))).take(rows);
        readings
            .map(|(at, (pulse, swing))| line(at, pulse, swing) + "\n")
            .collect::<String>()
            .into_bytes()
    };
    let item = |at, level| format!(r#"{{"at":{at},"level":{}}}, "#, decimal(level, 2));
    let list: String = (0..rows).zip(signals::pulse()).map(|(at, level)| item(at, level)).collect();
    vec![
        ("motion", motion_log().take(rows).collect::<String>().into_bytes()),
        (
            "comma",
            log(&|at, a, b| {
                let cells = format!("{};{}", decimal(a, 1), decimal(b, 3)).replace('.', ",");
                format!("{:02}.02.2026 {};{cells}", 1 + at / 1440 % 28, time_of_day(60 * at))
            }),
        ),
        (
            "json",
            log(&|at, a, b| {
                let clock = 1_770_000_000_000_000_000 + 1_000_000 * at + a;
                let state = if b > 0 { "up" } else { "down" };
                format!(r#"{{"ns":{clock},"level":{},"state":"{state}"}}"#, decimal(b, 2))
            }),
        ),
        (
            "keys",
            log(&|at, a, b| match at % 3 {
                0 => format!("Mar  7 {} node rssi={}dBm", time_of_day(at), b / 50),
                _ => format!(
                    "Mar  7 {} node T={} H={}%",
                    time_of_day(at),
                    decimal(a, 1),
                    b.abs() / 9
                ),
            }),
        ),
        ("padded", log(&|at, a, b| format!("{at:06} {:>9} {b:+7}", decimal(a, 2)))),
        (
            "exponents",
            log(&|_, a, b| {
                let digits = b.abs().to_string();
                format!("{}.{:0<5}E-{:02},{a}", &digits[..1], &digits[1..], 7 - digits.len())
            }),
        ),
        (
            "gaps",
            log(&|at, a, b| {
                let cell = if b % 5 == 0 { String::new() } else { decimal(a, 2) };
                format!("3/7/26 {}:{:02} PM\t{cell}\t{b}", 1 + at / 60 % 11, at % 60)
            }),
        ),
        ("one-line", format!("[{list}null]\n").into_bytes()),
        ("long", log(&|at, a, _| format!("9876543{:018},{a}", 1_000_003 * at))),
    ]
}

/// Files of `rows` rows of samples behind a header, by name.
pub fn recordings(rows: usize) -> Vec<(&'static str, Vec<u8>)> {
    let little = |values: &mut dyn Iterator<Item = i64>, width: usize| -> Vec<u8> {
        values.flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
    };
    let motion = |width| little(&mut signals::motion().take(6 * rows), width);
    let floats =
        signals::swing(1).take(rows).flat_map(|value| (value as f64 / 100.0).to_be_bytes());
    let pixels = signals::pulse().take(rows).flat_map(|value| (value as u16).to_be_bytes());
    vec![
        (
            "wav-16",
            [wav_header(1, 2, 12 * rows as u32), motion(2), b"LIST\0\0\0\0".to_vec()].concat(),
        ),
        ("wav-24-cut", [wav_header(0xFFFE, 3, 1 << 30), motion(3), vec![7]].concat()),
        ("wav-32-unsized", [wav_header(1, 4, 0), motion(4)].concat()),
        ("npy-i8", [npy_header("<i8", &format!("{rows}, 6")), motion(8)].concat()),
        ("npy-f8", [npy_header(">f8", &format!("{rows},")), floats.collect()].concat()),
        ("pgm", [format!("P5\n# scan\n{rows} 1\n4095\n").into_bytes(), pixels.collect()].concat()),
    ]
}

/// For six channels, with a chunk of odd length before the samples.
fn wav_header(format: u16, width: u16, data_len: u32) -> Vec<u8> {
    let fields = [format, 6, 8000, 0, 0, 0, 6 * width, 8 * width, 22, 8 * width, 0, 0, 1];
    let mut header = b"RIFF\0\0\0\0WAVEfmt \x28\0\0\0".to_vec();
    header.extend(fields.iter().flat_map(|field| field.to_le_bytes()).chain([0; 14]));
    header.extend(b"note\x01\0\0\0!\0data");
    header.extend(data_len.to_le_bytes());
    header
}

fn npy_header(descr: &str, shape: &str) -> Vec<u8> {
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{text:117}\n").as_bytes()].concat()
}

/// Text that is no plain table, with about `rows` records each, by name.
pub fn captures(rows: usize) -> Vec<(&'static str, Vec<u8>)> {
    let readings = || (0..).zip(signals::pulse().zip(signals::swing(1))).take(rows);
    let each = |record: &dyn Fn(i64, i64, i64) -> String| -> String {
        readings().map(|(at, (pulse, swing))| record(at, pulse, swing)).collect()
    };
    let can = |line: &dyn Fn(i64, i64, &[u8]) -> String| -> String {
        can_frames()
            .take(4 * rows)
            .map(|(micros, id, data)| line(micros, id, &data) + "\n")
            .collect()
    };
    let bytes = |data: &[u8], between: &str| {
        data.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(between)
    };
    let place = |at: i64, a: i64, b: i64| {
        (decimal(47_123_456 + 9 * at + a / 99, 6), decimal(8_500_000 + b / 9, 6))
    };
    let stamp = |at: i64| format!("2026-03-01T{}Z", time_of_day(at));
    let gpx = each(&|at, a, b| {
        let (north, east) = place(at, a, b);
        let pulse = if at % 50 < 40 { format!("\n    <hr>{}</hr>", a / 9) } else { String::new() };
        format!(
            "  <trkpt lat=\"{north}\" lon=\"{east}\">\n    <ele>{}</ele>\n    <time>{}</time>{pulse}\n  </trkpt>\n",
            decimal(9000 + b / 30, 1),
            stamp(at)
        )
    });
    let gpx = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gpx>\n{gpx}</gpx>\n");
    let tcx = each(&|at, a, b| {
        let (north, _) = place(at, a, b);
        format!(
            "<Trackpoint><Time>{}</Time><Position><LatitudeDegrees>{north}</LatitudeDegrees></Position>\
             <HeartRateBpm><Value>{}</Value></HeartRateBpm></Trackpoint>",
            stamp(at),
            a / 9
        )
    });
    let json = each(&|at, a, b| {
        let axes = |x: i64, y: i64| {
            format!("{{\n      \"x\": {},\n      \"y\": {y}\n    }}", decimal(x, 2))
        };
        format!(
            "  {{\n    \"at\": {at},\n    \"one\": {},\n    \"two\": {}\n  }},\n",
            axes(a, b),
            axes(b / 99, at / 7)
        )
    });
    let table = each(&|at, a, b| format!("{at};{};{}°C\r\n", decimal(1000 - a, 2), decimal(b, 1)));
    let doubles = each(&|at, a, b| {
        let near =
            |value: i64| f64::from(value as f32 / 77.0).to_bits() + u64::from(value % 3 == 1);
        format!("{at},{},{}\n", f64::from_bits(near(a)), f64::from_bits(near(b)))
    });
    let texts = [
        (
            "candump",
            can(&|at, id, data| format!("({}) can0 {id:03X}#{}", decimal(at, 6), bytes(data, ""))),
        ),
        (
            "savvycan",
            can(&|at, id, data| {
                format!("{at},{id:08X},false,0,{},{},", data.len(), bytes(data, ","))
            }),
        ),
        (
            "vector",
            can(&|at, id, data| {
                format!(
                    "{:>11} 1  {id:<15X} Rx   d {} {}",
                    decimal(at, 6),
                    data.len(),
                    bytes(data, " ")
                )
            }),
        ),
        (
            "peak",
            can(&|at, id, data| {
                format!(
                    "{:>13}  Rx         {id:04X}  {}  {} ",
                    decimal(at, 3),
                    data.len(),
                    bytes(data, " ")
                )
            }),
        ),
        (
            "nmea-2000",
            can(&|at, id, data| {
                let data = bytes(data, ",").to_lowercase();
                format!(
                    "2026-03-01T{}.{:03},2,{},35,255,{data}",
                    time_of_day(at / 1_000_000),
                    at / 1000 % 1000,
                    127_000 + id
                )
            }),
        ),
        ("nmea", each(&|at, a, b| sentences(at, a, b))),
        ("console", each(&|at, a, b| format!("{:04X} 0x{a:x} {:08b}\r", b as u16, at / 9 % 256))),
        ("gpx", gpx),
        ("tcx-one-line", tcx),
        ("indented-json", json),
        ("near-f32", doubles),
        ("hyphens", table.clone()),
        ("true-minus", table.replace('-', "\u{2212}")),
    ];
    let wide = || "\u{FEFF}".encode_utf16().chain(table.encode_utf16());
    let utf16 = [
        ("utf-16le", wide().flat_map(u16::to_le_bytes).collect()),
        ("utf-16be-cut", wide().flat_map(u16::to_be_bytes).chain([0]).collect()),
    ];
    texts.into_iter().map(|(name, text)| (name, text.into_bytes())).chain(utf16).collect()
}

/// The time in microseconds, the id and the data of frames from 24 senders.
fn can_frames() -> impl Iterator<Item = (i64, i64, Vec<u8>)> {
    let mut random = Random(12);
    let mut senders: Vec<Vec<u8>> = (0..24)
        .map(|sender| (0..[8, 8, 6, 3][sender % 4]).map(|_| random.below(4) as u8 * 77).collect())
        .collect();
    let turns = (0..).flat_map(|tick| (0..24).filter(move |sender| tick % (1 + sender % 5) == 0));
    turns.zip(0..).map(move |(sender, count): (usize, i64)| {
        let data = &mut senders[sender];
        data[0] = data[0].wrapping_add(16);
        data[2] = data[2].wrapping_add(random.normal(1) as u8);
        (250 * count + random.below(3), 0xE + 45 * sender as i64, data.clone())
    })
}

/// What a GPS receiver says in one second.
pub fn sentences(second: i64, pulse: i64, swing: i64) -> String {
    let time = time_of_day(second).replace(':', "");
    let north = decimal(47_071_234 + swing, 4);
    let bodies = [
        format!("GPGGA,{time}.00,{north},N,1,{:02},{},M", 7 + second / 99 % 4, decimal(pulse, 1)),
        format!("GPRMC,{time}.00,A,{north},N,{},010326,,A", decimal(pulse / 9, 2)),
    ];
    let sum = |body: &str| body.bytes().fold(0, |sum, byte| sum ^ byte);
    bodies.map(|body| format!("${body}*{:02X}\r\n", sum(&body))).concat()
}
