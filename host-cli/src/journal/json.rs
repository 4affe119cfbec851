//! All of a journal as JSON, a record a line.

use hufflet::journal::{Content, Kind};
use hufflet_common::records::{Contents, Line};
use serde_json::json;

use super::cells::Speller;

/// What appends the line of a record among `contents`.
pub fn write_json<'a>(contents: &Contents<'a>) -> impl FnMut(Line<'_>, &mut Vec<u8>) + use<'a> {
    let prepare = |kind: &Kind<'a>| {
        let fields = kind.fields().zip(1..).map(|(field, place): (_, usize)| {
            let key =
                if field.name.is_empty() { json!(place.to_string()) } else { json!(field.name) };
            (key.to_string(), Speller::new(field))
        });
        (json!(kind.name()).to_string(), fields.collect::<Vec<_>>())
    };
    let mut kinds: Vec<_> = contents.kinds.iter().map(prepare).collect();
    let mut clock = Speller::new(contents.event_clock());
    move |Line { number, event_time, content }, out| {
        out.extend(format!(r#"{{"number":{number},"#).bytes());
        match content {
            Content::Text(text) => {
                out.extend(format!(r#""text":{}"#, json!(String::from_utf8_lossy(text))).bytes());
            }
            Content::Bytes(bytes) => {
                out.extend(format!(r#""bytes":"{}""#, hex::encode(bytes)).bytes())
            }
            Content::Record(kind, mut values) => {
                let (name, fields) = &mut kinds[kind];
                out.extend(format!(r#""kind":{name},"fields":{{"#).bytes());
                for (key, speller) in fields {
                    let field = *speller.field();
                    out.extend(key.bytes().chain(*b":").chain(field.array_len.map(|_| b'[')));
                    for _ in 0..field.values() {
                        match values.take(&field) {
                            Some(bits) => write_value(speller, bits, out),
                            None => out.extend(b"null"),
                        }
                        out.push(b',');
                    }
                    out.pop();
                    out.extend(field.array_len.map(|_| b']').into_iter().chain(*b","));
                }
                out.pop();
                out.push(b'}');
            }
        }
        if let Some(time) = event_time {
            out.extend(br#","time":"#);
            write_value(&mut clock, time.cast_unsigned(), out);
        }
        out.extend(b"}\n");
    }
}

/// Times and variants are strings, and so is what JSON has no number for.
fn write_value(speller: &mut Speller<'_>, bits: u64, out: &mut Vec<u8>) {
    let start = out.len();
    if !speller.write(bits, out) {
        let text = json!(String::from_utf8_lossy(&out.split_off(start))).to_string();
        out.extend(text.bytes());
    }
}
