//! The values of an array in C or Rust source.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::SampleType;

use crate::input::bytes::source::Source;
use crate::terminal::show;

const MAX_SOURCE: usize = 64 << 20;
const EXTENSIONS: [&str; 8] = ["c", "h", "cc", "cpp", "hpp", "inc", "ino", "rs"];

pub struct Array {
    pub values: Vec<i64>,
    /// The type of its items, if the declaration names one of ours.
    pub sample_type: Option<SampleType>,
}

impl Array {
    pub fn is_in(source: &Source) -> bool {
        let extension = Path::new(source.name()).extension().unwrap_or_default();
        let is_code =
            EXTENSIONS.iter().any(|known| extension == *known) && !source.looks_like_numbers();
        let mut tokens = Tokens { text: source.preview(), at: 0 };
        source.is_text() && (is_code || tokens.is_bare_list() || tokens.next_array().is_some())
    }

    pub fn read(source: &mut Source) -> Result<Self> {
        let name = source.name().to_owned();
        let mut text = Vec::new();
        while source.append(1 << 20, &mut text)? {
            ensure!(text.len() < MAX_SOURCE, "{name}: the limit for source code is 64 MiB");
        }
        let mut tokens = Tokens { text: &text, at: 0 };
        let array = Self::parse(&mut tokens, name.ends_with(".rs"));
        array.with_context(|| {
            format!("{name}, line {}", 1 + memchr::memchr_iter(b'\n', &text[..tokens.at]).count())
        })
    }

    fn parse(tokens: &mut Tokens<'_>, mut is_rust: bool) -> Result<Self> {
        let is_bare = tokens.is_bare_list();
        let mut sample_type = None;
        if !is_bare {
            let declaration = tokens
                .next_array()
                .context("no array is defined; `hufflet compress` keeps any file")?;
            is_rust |= declaration.contains(&&b":"[..]) && declaration.contains(&&b";"[..]);
            sample_type = declared_type(&declaration);
        }
        let mut values = Vec::new();
        let mut depth = usize::from(!is_bare);
        let mut sign = None;
        let mut wants_value = true;
        while is_bare || depth > 0 {
            let Some(token) = tokens.next() else {
                ensure!(depth == 0, "the array does not end");
                break;
            };
            match token {
                b"{" | b"[" if wants_value && sign.is_none() => depth += 1,
                b"}" | b"]" if depth > 0 && sign.is_none() => {
                    depth -= 1;
                    wants_value = false;
                }
                b"," if !wants_value => wants_value = true,
                b";" if depth == 0 => {}
                b"-" | b"+" if wants_value && sign.is_none() => {
                    sign = Some(if token == b"-" { -1 } else { 1 })
                }
                _ if let Some(size) =
                    literal(token, is_rust).filter(|_| wants_value || is_bare) =>
                {
                    values.push(reinterpreted(size * sign.take().unwrap_or(1), sample_type));
                    wants_value = false;
                }
                _ => bail!(
                    "{} has no place in a list of integers; write each value out",
                    show::quoted(token)
                ),
            }
        }
        ensure!(
            tokens.next_array().is_none(),
            "a second array starts; put each in a file of its own"
        );
        Ok(Self { values, sample_type })
    }
}

/// C takes `0xFFFF` for -1 in an array of `int16_t`.
fn reinterpreted(value: i64, sample_type: Option<SampleType>) -> i64 {
    match sample_type.map(|sample_type| sample_type.range().into_inner()) {
        Some((least @ ..0, greatest)) if value > greatest && value <= greatest - least => {
            value + 2 * least
        }
        _ => value,
    }
}

fn declared_type(declaration: &[&[u8]]) -> Option<SampleType> {
    let has = |word: &str| declaration.contains(&word.as_bytes());
    let is_named = |known: &SampleType| {
        let (letter, bits) = known.name().split_at(1);
        has(known.name()) || has(&format!("{}int{bits}_t", letter.replace('i', "")))
    };
    let in_words = match (has("unsigned"), has("short")) {
        (true, true) => Some(SampleType::U16),
        (false, true) => Some(SampleType::I16),
        (true, false) => has("char").then_some(SampleType::U8),
        (false, false) => (has("signed") && has("char")).then_some(SampleType::I8),
    };
    SampleType::ALL.iter().copied().find(is_named).or(in_words)
}

fn literal(token: &[u8], is_rust: bool) -> Option<i64> {
    let text = str::from_utf8(token)
        .ok()
        .filter(|_| token[0].is_ascii_digit())?
        .to_ascii_lowercase()
        .replace('_', "");
    let (digits, suffix) = text.split_at(text.find(['u', 'i', 'l']).unwrap_or(text.len()));
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (if digits.starts_with('0') && !is_rust { 8 } else { 10 }, digits),
    };
    let is_suffix = matches!(
        suffix.trim_start_matches(['u', 'i', 'l']),
        "" | "8" | "16" | "32" | "64" | "size"
    );
    i64::from_str_radix(digits, radix).ok().filter(|_| is_suffix)
}

/// Words and marks, without white space, comments and the lines of the preprocessor.
#[derive(Clone)]
struct Tokens<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Tokens<'a> {
    /// Values with no declaration, as `xxd -i` writes them for a pipe.
    fn is_bare_list(&self) -> bool {
        let start: Vec<&[u8]> = self.clone().take(2).collect();
        matches!(start[..], [[b'0', b'x' | b'X', _, ..], ..] | [b"{", [b'0'..=b'9' | b'-', ..]])
    }

    /// Moves behind the bracket that opens the next array's values, and returns its declaration.
    fn next_array(&mut self) -> Option<Vec<&'a [u8]>> {
        let mut declaration: Vec<&[u8]> = Vec::new();
        let mut in_brackets = false;
        loop {
            let token = self.next()?;
            let is_assigned = matches!(declaration[..], [.., b"="] | [.., b"=", b"&"]);
            match token {
                b"{" | b"[" if is_assigned && declaration.contains(&&b"]"[..]) => {
                    return Some(declaration);
                }
                b";" | b"{" | b"}" if !in_brackets => declaration.clear(),
                _ => declaration.push(token),
            }
            in_brackets = token == b"[" || (in_brackets && !matches!(token, b"=" | b"{" | b"}"));
        }
    }

    fn skip_past(&mut self, end: &[u8]) {
        let rest = &self.text[self.at + 1..];
        self.at += 1 + memchr::memmem::find(rest, end).map_or(rest.len(), |at| at + end.len());
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let rest = &self.text[self.at..];
            match rest {
                [] => return None,
                // Which branch of a condition counts cannot be told here.
                [b'#', b'i', b'f', ..] | [b'#', b'e', b'l', ..] => {
                    self.skip_past(b"\n");
                    return Some(&rest[..3]);
                }
                [b'/', b'/', ..] | [b'#', ..] => self.skip_past(b"\n"),
                [b'/', b'*', ..] => self.skip_past(b"*/"),
                [byte, ..] if !byte.is_ascii_graphic() => self.at += 1,
                _ => {
                    let word = rest
                        .iter()
                        .take_while(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte));
                    let token = &rest[..word.count().max(1)];
                    self.at += token.len();
                    return Some(token);
                }
            }
        }
    }
}
