//! The payload formatter in MuJS, which knows only ES5, held to the core's reader.

use std::process::Command;

use hufflet::journal::Receiver;
use hufflet::packed::{Codebook, MAX_CHANNELS, PacketReader, Sample, SampleType};
use hufflet_tests::c::output_of;
use hufflet_tests::host::{self, Folder};
use hufflet_tests::root;
use hufflet_tests::schemas::{Device, hex_lines};
use hufflet_tests::signals::Random;
use serde_json::{Value, json};

/// What `decodeUplink` returns for each of the `packets`. `codebook` may also be schemas.
fn decode(codebook: &[u8], packets: &[Vec<u8>]) -> Vec<Value> {
    output_of(Command::new(root().join("firmware-demo/setup")).arg("mujs")).unwrap();
    let script = String::from_utf8(host::convert("formatter", codebook, &[]).unwrap()).unwrap();
    assert!(script.is_ascii() && script.len() <= 40_960);
    let calls = format!(
        "'use strict';\n{script}\nJSON.parse('{packets:?}').forEach(function (bytes) {{
            print(JSON.stringify(decodeUplink({{ bytes: bytes, fPort: 1 }})));
        }});"
    );
    let folder = Folder::with(&[("calls.js", calls.as_bytes())]).unwrap();
    let printed = output_of(Command::new("mujs").arg(folder.path().join("calls.js"))).unwrap();
    let results: Vec<Value> =
        printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(results.len(), packets.len());
    results
}

fn packets(options: &str, input: &[u8], codebook: &[u8]) -> Vec<Vec<u8>> {
    let lines = host::convert(
        &format!("pack {options} --codebook @codebook --packet-size 90"),
        input,
        codebook,
    );
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    let lines = lines.unwrap();
    lines
        .trim_ascii()
        .split(|&byte| byte == b'\n')
        .map(|line| line.chunks(2).map(byte).collect())
        .collect()
}

fn in_rust<T: Sample + Into<i64>>(codebook: &Codebook<'_>, packet: &[u8]) -> Option<Value> {
    let reader = PacketReader::<T, MAX_CHANNELS>::new(codebook, packet).ok()?;
    let samples: Vec<i64> =
        reader.map(|sample| Some(sample.ok()?.into())).collect::<Option<_>>()?;
    let row = |row: &[i64]| {
        Value::from_iter((1..).map(|at| format!("column {at}")).zip(row.iter().copied()))
    };
    Some(samples.chunks(codebook.channels()).map(row).collect())
}

/// Noise that is summed up to three times, with a common factor and an odd jump.
fn channel(random: &mut Random, bits: usize, len: usize) -> Vec<i64> {
    let (order, noise) = (random.below(4) as usize, 1 << random.below(bits as u64 - 4));
    let step = random.pick(&[1, 1, 3, 1 << (bits / 2), 1_000_003]);
    let mut sums = [0i64; 3];
    let next = |_| {
        let residual =
            if random.below(200) == 0 { random.below(1 << 32) } else { random.normal(noise) };
        sums[..order].iter_mut().fold(residual.wrapping_mul(step), |word, sum| {
            *sum = sum.wrapping_add(word);
            *sum
        })
    };
    (0..len).map(next).collect()
}

#[test]
#[ignore = "needs MuJS; `make test` sets it up and runs it"]
fn it_agrees_with_the_core_on_sound_and_damaged_packets() {
    let mut random = Random(23);
    let mut outcomes = [0; 2];
    for (&sample_type, channels) in
        SampleType::ALL.iter().flat_map(|kind| [1, 2, 5, 16].map(|n| (kind, n)))
    {
        let width = sample_type.bytes();
        let columns: Vec<_> =
            (0..channels).map(|_| channel(&mut random, 8 * width, 1500)).collect();
        let values = (0..1500).flat_map(|row| columns.iter().map(move |column| column[row]));
        let raw: Vec<u8> =
            values.flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect();
        let shape = format!("--raw --type {sample_type} --channels {channels}");
        let file = host::convert(&format!("train {shape} --max-codebook 4000"), &raw, &[]).unwrap();
        let codebook = Codebook::new(&file).unwrap();

        let mut all = vec![vec![], vec![0; 3]];
        for packet in packets(&shape, &raw, &file).into_iter().take(15) {
            let at = random.below(packet.len() as u64) as usize;
            let mut flipped = packet.clone();
            flipped[at] ^= 1 << random.below(8);
            all.extend([
                flipped,
                packet[..at].to_vec(),
                [&packet, &[0, at as u8 % 2][..]].concat(),
                packet,
            ]);
        }
        for (packet, result) in all.iter().zip(decode(&file, &all)) {
            let read = if sample_type == SampleType::U32 { in_rust::<u32> } else { in_rust::<i32> };
            let rows = read(&codebook, packet);
            outcomes[usize::from(rows.is_some())] += 1;
            match rows {
                Some(rows) => assert_eq!(result, json!({ "data": { "rows": rows } }), "{shape}"),
                None => {
                    assert!(result["errors"][0].as_str().unwrap().contains("the packet"), "{shape}")
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}

#[test]
#[ignore = "needs MuJS; `make test` sets it up and runs it"]
fn rows_have_their_scales_and_times_under_any_names() {
    let names = ["time", "__proto__", "a');\\ \u{2028}*/ °C", "x", "x (2)", "day"];
    let table = "time,__proto__,a');\\ \u{2028}*/ °C,x,x,day\n\
                 2026-03-01T23:59:59.950Z,21.49,-0.5,1,2,3/14/2026 1:05 PM\n\
                 2026-03-02T00:00:00.007Z,-3.07,12.5,3,4,3/15/2026 12:00 AM\n";
    let file = host::convert("train", table.as_bytes(), &[]).unwrap();
    let rows = [
        json!(["2026-03-01T23:59:59.950Z", 21.49, -0.5, 1, 2, "3/14/2026 1:05 PM"]),
        json!(["2026-03-02T00:00:00.007Z", -3.07, 12.5, 3, 4, "3/15/2026 12:00 AM"]),
    ];
    let rows =
        rows.map(|row| Value::from_iter(names.into_iter().zip(row.as_array().unwrap().clone())));
    assert_eq!(
        decode(&file, &packets("", table.as_bytes(), &file)),
        [json!({ "data": { "rows": rows } })]
    );
}

/// Whether JavaScript has the values that Rust has printed. It has no integers of 64 bits, and no `f32`.
fn agree(script: &Value, rust: &Value) -> bool {
    match (script, rust) {
        (Value::Object(script), Value::Object(rust)) => {
            script.len() == rust.len() && rust.iter().all(|(key, rust)| agree(&script[key], rust))
        }
        (Value::Array(script), Value::Array(rust)) => {
            script.len() == rust.len()
                && script.iter().zip(rust).all(|(script, rust)| agree(script, rust))
        }
        (Value::String(digits), Value::Number(rust)) => *digits == rust.to_string(),
        (Value::Number(script), Value::Number(rust))
            if rust.is_f64() || rust.as_f64().unwrap().abs() > 9e15 =>
        {
            let (script, rust) = (script.as_f64().unwrap(), rust.as_f64().unwrap());
            let is_f32 = (rust as f32).to_string().parse() == Ok(rust);
            (script - rust).abs() <= 1e-15 * rust.abs() || is_f32 && script as f32 == rust as f32
        }
        _ => script == rust,
    }
}

#[test]
#[ignore = "needs MuJS; `make test` sets it up and runs it"]
fn it_agrees_with_the_core_on_parcels_of_random_kinds() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let device = Device::random(&mut random, 300);
        let parcels = device.parcels([300, 2000][seed as usize % 2]).unwrap();
        let lines = hex_lines(parcels.iter().map(Vec::as_slice));
        let json = host::convert("unpack --json", lines.as_bytes(), &[]).unwrap();
        let mut in_rust =
            serde_json::Deserializer::from_slice(&json).into_iter::<Value>().map(Result::unwrap);
        for result in decode(lines.as_bytes(), &parcels) {
            for (script, rust) in result["data"]["rows"]
                .as_array()
                .unwrap_or_else(|| panic!("{result}"))
                .iter()
                .zip(&mut in_rust)
            {
                assert!(agree(script, &rust), "{seed}:\n{script}\n{rust}");
            }
        }
        assert!(in_rust.next().is_none() && json.split(|&byte| byte == b'\n').count() == 301);

        let mut receiver = Receiver::new();
        device.kinds().iter().for_each(|kind| receiver.add_kind(kind));
        let mut damaged = parcels[device.schemas.len()..].to_vec();
        for parcel in &mut damaged {
            let at = 1 + random.below(parcel.len() as u64 - 1) as usize;
            parcel[at] ^= 1 << random.below(8);
            assert!(receiver.take(parcel).is_err());
        }
        assert!(
            decode(lines.as_bytes(), &damaged).iter().all(|result| result["errors"][0].is_string())
        );
    }
}
