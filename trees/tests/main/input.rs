//! What holds for every format: compression, encodings, sources, limits, and surviving damage.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::sync::mpsc;

use dendrex_trees::formats::{
    Format, ReadOptions, Reader, Source, limits, parse_record, parse_tree, to_text,
};
use fastrand::Rng;

use crate::reading::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_records() {
    for (name, text) in samples() {
        let marked = format!("\u{feff}{text}");
        let (front, back) = text.as_bytes().split_at(text.len() / 2);
        let variants: [(&str, Vec<u8>); 15] = [
            ("gzip", gzip(text.as_bytes())),
            ("gzip in two members", [gzip(front), gzip(back)].concat()),
            ("gzip padded with zeros", [gzip(text.as_bytes()), vec![0; 700]].concat()),
            ("zstd", zstd::encode_all(text.as_bytes(), 1).unwrap()),
            ("byte-order mark", marked.clone().into()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("unmarked UTF-16", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text).0.into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("blank lines", format!("\n \n{}", text.replace('\n', "\n\n")).into()),
            ("trailing spaces", text.replace('\n', " \n").into()),
            ("no last newline", text.trim_end().into()),
            ("title", format!("Our data, second try\n\n{text}").into()),
        ];
        for (variant, bytes) in variants {
            let read: Result<Vec<_>, _> = read_with(bytes, &ReadOptions::default()).into_iter().collect();
            assert_eq!(read, Ok(records(&text)), "{name}, {variant}");
        }
    }
}

#[test]
fn characters_and_line_ends_survive_the_edge_of_a_buffer() {
    for shift in 0..9 {
        let text = format!("{}{}{{", "\n".repeat(shift), "{é🌲}\r\n".repeat(8000));
        let mut read = read_with(&text, &ReadOptions::default());
        assert_eq!(read.pop().unwrap().unwrap_err().line(), Some(8001 + shift as u64));
        let expected = parse_record("{é🌲}", None).unwrap().body;
        assert!(read.len() == 8000 && read.into_iter().all(|record| record.unwrap().body == expected));
    }
}

#[test]
fn an_encoding_is_guessed_aloud_or_given() {
    let bytes = b"{\xe4\xf3\xe1}\n";
    assert_eq!(outline(bytes), ["in:1 {äóá}"]);
    assert!(notes(bytes).contains("read as Windows-1252"));
    let given = |label: &str| {
        read_with(bytes, &ReadOptions { encoding: Some(label.to_owned()), ..Default::default() }).remove(0)
    };
    assert_eq!(to_text(&given("cp1251").unwrap(), Format::Bracket).unwrap(), "{дуб}\n");
    assert_eq!(given("utf-8").unwrap_err().cause(), "the text is not valid UTF-8");
    assert!(given("morse").unwrap_err().cause().starts_with("unknown encoding"));
    assert_eq!(
        outline(b"<?xml version='1.0' encoding='windows-1251'?><a>\xe4\xf3\xe1</a>"),
        ["in:1 {a{дуб}}"]
    );
}

#[test]
fn damaged_and_binary_files_end_the_reading() {
    let packed = gzip("{a{b}}\n".repeat(50_000).as_bytes());
    let cut = first_error(&packed[..packed.len() - 20]);
    assert!(!cut.is_skippable() && cut.cause().contains("cut short"), "{cut}");
    assert_eq!(outline("{a}\n{b\0}\n{c}\n"), ["in:1 {a}", "!2"]);
    assert!(first_error(b"PK\x03\x04").cause().contains("zip"));
    assert!(first_error("BZh91AY&SY").cause().contains("bzip2"));
    assert_eq!(outline("{abc1AY&SY}"), ["in:1 {abc1AY&SY}"]);
}

#[test]
fn errors_show_little_text_and_no_control_characters() {
    let message = first_error(format!("{{\x1b[31m{}", "a{".repeat(5000))).to_string();
    assert!(message.len() < 250, "{message}");
    assert!(first_error("{\x1b[31m").to_string().ends_with(r#""{\u{1b}[31m""#));
}

#[test]
fn an_argument_is_a_path_or_a_structure() {
    let source = |argument: &str| Source::from_argument(OsStr::new(argument));
    assert!(matches!(source("-"), Ok(Source::Stdin)));
    assert!(matches!(Source::from_argument(samples_folder().as_os_str()), Ok(Source::Path(_))));
    let long = "(((...)))".repeat(1000);
    for typed in [
        "((..))",
        "....",
        "..((..))",
        "((..)",
        "{a{b.c}}",
        "(a,b.c);",
        "GGAACC ((..))",
        "GGAACC\n((..))",
        &long,
    ] {
        assert!(matches!(source(typed), Ok(Source::Text(_))), "{typed}");
    }
    for missing in [
        "missing.dbn",
        "../up/missing",
        "missing",
        "data",
        "tRNA",
        "(old) trees.nwk",
        "./x",
        "a b",
        "../..x/",
        "",
    ] {
        assert_eq!(source(missing).unwrap_err().to_string(), format!("{missing}: no such file or folder"));
    }
}

#[test]
fn a_folder_is_read_in_order_and_a_bad_file_can_be_skipped() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("b")).unwrap();
    for (name, text) in [
        ("c", "{c}"),
        ("b/x", "(a,b);\n(c,d);"),
        ("a", ">a\n(.)"),
        ("bad", "words"),
        ("bare", ""),
        (".hidden", "?"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    // An editor's lock is a hidden link to nothing.
    #[cfg(unix)]
    std::os::unix::fs::symlink("nothing", folder.path().join(".#a")).unwrap();
    let mut reader = Reader::open(Source::path(folder.path()), &ReadOptions::default()).unwrap();
    let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
    let names = reader
        .by_ref()
        .map(|item| item.map_or_else(|error| format!("!{}", error.file()), |record| record.name));
    let names: Vec<String> = names.map(|name| name.replace(&prefix, "").replace('\\', "/")).collect();
    assert_eq!(names, ["a", "b/x:1", "b/x:2", "!bad", "!bare", "c:1"]);
    assert!(reader.take_notes().concat().contains(".hidden: hidden"));
}

#[test]
fn a_deep_chain_loads_in_every_format() {
    let depth = 100_000;
    let nested = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(depth - 1), close.repeat(depth - 1))
    };
    let chain = parse_record(&nested("{a", "{a}", "}"), None).unwrap();
    let written = [Format::Newick, Format::Json].map(|format| to_text(&chain, format).unwrap());
    for text in written.into_iter().chain([nested("(a ", "a", ")"), nested("<a>", "a", "</a>")]) {
        assert!(parse_record(&text, None).unwrap().body == chain.body, "{}", &text[..20]);
    }
    assert_eq!(parse_tree(&nested("[", "1", "]")).unwrap().len(), depth);
    assert_eq!(parse_tree(&nested("(", ".", ")")).unwrap().len(), depth + 1);
}

/// `unit` without end.
struct Endless(Vec<u8>, usize);

impl Read for Endless {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let bytes = (&self.0[self.1..]).read(output)?;
        self.1 = (self.1 + bytes) % self.0.len();
        Ok(bytes)
    }
}

#[test]
fn endless_input_stops_at_a_limit() {
    let cases = [
        (Format::Bracket, "", "{a", "the line", limits::LINE_BYTES),
        (Format::Newick, "", "(", "depth", limits::DEPTH),
        (Format::Newick, "(", "a", "a label", limits::LABEL_BYTES),
        (Format::Penn, "", "(a ", "depth", limits::DEPTH),
        (Format::Json, "", "[", "depth", limits::DEPTH),
        (Format::Xml, "", "<a>", "depth", limits::DEPTH),
        (Format::Dbn, ">a\n", &format!("{}\n", "ACGU".repeat(100)), "the structure", limits::NODES),
    ];
    for (format, start, unit, what, limit) in cases {
        let bytes = io::Cursor::new(start).chain(Endless(unit.repeat(1000).into(), 0));
        let options = ReadOptions { format: Some(format), ..ReadOptions::default() };
        let read: Vec<_> = Reader::open(Source::stream("in", bytes), &options).unwrap().collect();
        let [Err(error)] = &read[..] else { panic!("{format} gave records") };
        assert!(error.cause().contains(&format!("{what} is over the limit of {limit} ")), "{error}");
    }
    assert!(
        first_error(sample("plant.mtg").replace("<<E3", "<<E4000000000")).cause().contains("over the limit")
    );
}

/// The quick twin of the fuzzer: no panic, no endless loop, and whatever is read can be kept whole.
#[test]
fn mutated_samples_give_records_or_errors() {
    let mut rng = Rng::with_seed(6);
    let (mut good, mut bad) = (0, 0);
    for (_, text) in samples() {
        let format = open(&text, &ReadOptions::default()).unwrap().format();
        for round in 0..200 {
            let mut bytes = text.clone().into_bytes();
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..=bytes.len());
                let end = bytes.len().min(start + rng.usize(..6));
                let from = rng.usize(..text.len());
                let replacement = match rng.usize(..3) {
                    0 => vec![*rng.choice(b"(){}[]<>,;:'\"\\\n\t #&.019aN\xff\xc3").unwrap()],
                    1 => text.as_bytes()[from..].iter().copied().take(rng.usize(..20)).collect(),
                    _ => Vec::new(),
                };
                bytes.splice(start..end, replacement);
            }
            let options = ReadOptions { format: format.filter(|_| round % 2 == 0), ..ReadOptions::default() };
            let items: Vec<_> = open(&bytes, &options).into_iter().flatten().take(1000).collect();
            assert!(items.len() < 1000);
            bad += items.iter().filter(|item| item.is_err()).count();
            for record in items.into_iter().flatten() {
                assert_eq!(records(to_text(&record, Format::Json).unwrap()), [record]);
                good += 1;
            }
        }
    }
    assert!(good > 500 && bad > 500, "{good} {bad}");
}

#[test]
fn records_errors_and_notes_keep_their_order_from_batch_to_batch() {
    let is_bad = |number: usize| number % 1013 == 1012;
    let structure = |number: usize| if is_bad(number) { "((...)." } else { "((...))" };
    let rnas: String =
        (0..30_000).map(|number| format!(">{number}\nGG?AACC\n{}\n", structure(number))).collect();
    let trees: String = (0..30_000)
        .map(|number| format!("{number}:{{a{{b}}{}\n", if is_bad(number) { "" } else { "}" }))
        .collect();
    for (text, lines, body) in [(&rnas, 3, "GGNAACC ((...))"), (&trees, 1, "{a{b}}")] {
        let expected = |number| {
            if is_bad(number) { format!("!{}", lines * (number + 1)) } else { format!("{number} {body}") }
        };
        assert_eq!(outline(text), Vec::from_iter((0..30_000).map(expected)));
    }
    let notes = notes(rnas.replace("((...).", "((...))"));
    let places: Vec<_> = notes.lines().map(|note| note.split_once(": placeholders").unwrap().0).collect();
    assert_eq!(places, ["in:3", "in:6", "in:9", "and 29997 more like this"]);
}

/// Tells how many bytes each read gives.
struct Told(io::Cursor<String>, mpsc::Sender<usize>);

impl Read for Told {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output).inspect(|&bytes| self.1.send(bytes).unwrap())
    }
}

#[test]
fn structures_that_each_copy_a_long_title_are_not_read_far_ahead() {
    let windows = "((((((((((((....)))))))))))) (-9.50) 1\n".repeat(10_000);
    let text = format!(">genome {}\n{windows}", "long".repeat(35_000));
    let (sender, reads) = mpsc::channel();
    let options = ReadOptions { format: Some(Format::Dbn), ..ReadOptions::default() };
    let source = Source::stream("in", Told(io::Cursor::new(text), sender));
    let mut reader = Reader::open(source, &options).unwrap();
    assert_eq!(reader.next().unwrap().unwrap().name, "genome");
    let read: usize = reads.try_iter().sum();
    assert!(read < 240_000, "{read}");
}
