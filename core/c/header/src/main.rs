//! Prints `hufflet.h`.
//!
//! `cbindgen` expands no macros, so it is run on the typed functions once for each shape.

use std::fs;
use std::path::Path;

use anyhow::Result;
use cbindgen::{Builder, Config, DocumentationStyle, Language, Layout, RenameRule, Style};
use heck::ToSnakeCase;
use hufflet::packed::MAX_CHANNELS;

const COMMON: &[&str] = &[
    "status",
    "info",
    "io",
    "pair",
    "journal/kind",
    "journal/flash",
    "journal/event",
    "journal/write",
    "journal/read",
    "journal/file",
    "journal/parcels",
];
const TYPED: &[&str] = &[
    "typed/channel",
    "typed/reader",
    "typed/stream",
    "typed/packets",
    "typed/logger",
    "typed/pages",
];

/// The first is the one that is documented.
const SAMPLES: [(&str, &str); 6] = [
    ("i16", "int16_t"),
    ("u16", "uint16_t"),
    ("i8", "int8_t"),
    ("u8", "uint8_t"),
    ("i32", "int32_t"),
    ("u32", "uint32_t"),
];

const COMMON_TYPES: &[&str] = &[
    "Status",
    "Info",
    "Codebook",
    "WritePage",
    "Node",
    "Table",
    "Pair",
    "TakeValue",
    "Type",
    "Field",
    "Kind",
    "Flash",
    "Journal",
    "Numbers",
    "Start",
    "JournalReader",
    "Found",
    "Entry",
    "Sender",
    "FileJournal",
    "ReadFile",
    "Event",
    "Parcel",
    "ParcelWriter",
    "TakeEntry",
];
const TYPED_TYPES: &[&str] =
    &["Channel", "Reader", "Stream", "PacketWriter", "PacketReader", "Logger", "PageReader"];

fn main() -> Result<()> {
    println!("{}", include_str!("preamble.h"));
    let mut common = config();
    common.export.include.extend(["WritePage", "Type", "Start"].map(str::to_owned));
    // `cbindgen` can put only the enum's own name before its variants.
    print!("{}", declarations(&source(COMMON)?, common)?.replace("HUFFLET_STATUS_", "HUFFLET_"));

    for (name, c_type) in SAMPLES {
        for (shape, channels) in [(name.to_owned(), 1), (format!("{name}_multi"), MAX_CHANNELS)] {
            let mut config = config();
            config.documentation = shape == SAMPLES[0].0;
            rename(&mut config, TYPED_TYPES, &format!("hufflet_{shape}"));
            config.export.rename.insert("Sample".to_owned(), c_type.to_owned());
            config.export.rename.insert("CHANNELS".to_owned(), channels.to_string());
            let source = source(TYPED)?
                .replace("symbol!(\"", &format!("\"hufflet_{shape}_"))
                .replace("\"))]", "\")]");
            print!("\n/* ---- {shape} ---- */\n\n{}", declarations(&source, config)?);
        }
    }
    println!("\n#endif /* HUFFLET_H */");
    Ok(())
}

fn config() -> Config {
    let mut config = Config {
        language: Language::C,
        style: Style::Type,
        documentation_style: DocumentationStyle::C99,
        cpp_compat: true,
        no_includes: true,
        usize_is_size_t: true,
        ..Config::default()
    };
    config.function.args = Layout::Horizontal;
    config.enumeration.rename_variants = RenameRule::QualifiedScreamingSnakeCase;
    rename(&mut config, COMMON_TYPES, "hufflet");
    config
}

fn rename(config: &mut Config, types: &[&str], prefix: &str) {
    for &name in types {
        let snake = name.to_snake_case();
        config.export.rename.insert(name.to_owned(), format!("{prefix}_{snake}"));
    }
}

/// The modules as one file.
fn source(modules: &[&str]) -> Result<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../src");
    let read = |module: &&str| fs::read_to_string(folder.join(module).with_extension("rs"));
    let text = modules.iter().map(read).collect::<Result<String, _>>()?;
    Ok(text.split_inclusive('\n').filter(|line| !line.starts_with("//!")).collect())
}

fn declarations(source: &str, config: Config) -> Result<String> {
    let file = tempfile::Builder::new().suffix(".rs").tempfile()?;
    fs::write(&file, source)?;
    let mut text = Vec::new();
    Builder::new().with_config(config).with_src(&file).generate()?.write(&mut text);
    Ok(String::from_utf8(text)?)
}
