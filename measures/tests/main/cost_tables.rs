//! Reading tables of costs and scores, and what they guarantee.

use dendrex_measures::costs::{CostError, TableCause};
use dendrex_measures::{Costs, Decimal};
use dendrex_trees::Label;
use fastrand::Rng;

fn scores(matched: i64, mismatch: i64, gap: i64) -> Costs {
    Costs::uniform_scores(matched.into(), mismatch.into(), gap.into()).unwrap()
}

fn table(text: &str) -> Costs {
    Costs::from_table(text, &Costs::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The value of an operation; `None` is the gap.
fn value<'a>(costs: &Costs, from: impl Into<Option<&'a str>>, to: impl Into<Option<&'a str>>) -> String {
    let units = match (from.into().map(Label::new), to.into().map(Label::new)) {
        (Some(from), Some(to)) => costs.rename(from, to),
        (Some(from), None) => costs.delete(from),
        (None, to) => costs.insert(to.unwrap()),
    };
    costs.value(units).to_string()
}

#[test]
fn every_spelling_of_one_table_reads_alike() {
    for text in [
        "a\tb\t0.5\na\t-\t2\n",
        "\u{feff}# prices\r\nfrom\tto\tcost\r\n\r\na\t\tb\t0.5 # cheap\r\n-\ta\t2\r\n",
        "a b .5\r  a  -  2\rb a 0.5\ra b 5e-1",
        "\"from\",\"to\",\"Value\"\n\"a\", \"b\", 0.5\n\"a\",\"-\",2",
        "\ta\tb\t-\na\t0\t0.5\t2\nb\t0.5\t0\t1\n-\t2\t1\t0",
        "x,-,b,a\na,2,0.5,0\nb,1,0,0.5\n-,-,1,2",
    ] {
        let costs = table(text);
        let renames = [("a", "b"), ("b", "a"), ("a", "a"), ("a", "c")].map(|(a, b)| value(&costs, a, b));
        assert_eq!(renames, ["0.5", "0.5", "0", "1"], "{text:?}");
        assert_eq!(
            [value(&costs, "a", None), value(&costs, None, "a"), value(&costs, "b", None)],
            ["2", "2", "1"]
        );
        assert!(costs.is_symmetric());
    }
}

#[test]
fn small_matrices_are_not_taken_for_lists() {
    for text in ["x a b\na 0 3\nb 4 0", "a b\na 0 3\nb 4 0", ",a,b\nb,4,0\na,0,3"] {
        assert_eq!([value(&table(text), "a", "b"), value(&table(text), "b", "a")], ["3", "4"], "{text:?}");
        assert!(!table(text).is_symmetric());
    }
    assert_eq!(value(&table("0 1 2\n0 0 5 6\n1 5 0 7\n2 6 7 0"), "1", "2"), "7");
    assert_eq!(value(&table("0 1 2\n1 2 3\n0 2 4"), "2", "1"), "3");
}

#[test]
fn the_most_specific_entry_holds() {
    let text = "* * -2\n* = 3\n* - -4\na * -5\nb * -6\na c 1\nc c 7\n- c -8\nc - -9\nc d -inf";
    let costs = Costs::from_table(text, &scores(1, -1, -1)).unwrap();
    let pairs = [("x", "y"), ("a", "a"), ("x", "a"), ("a", "b"), ("c", "a"), ("c", "c"), ("c", "d")];
    assert_eq!(pairs.map(|(a, b)| value(&costs, a, b)), ["-2", "3", "-5", "-6", "1", "7", "-14"]);
    assert_eq!(
        [value(&costs, None, "x"), value(&costs, None, "c"), value(&costs, "c", None)],
        ["-4", "-8", "-9"]
    );
}

#[test]
fn any_label_can_be_written() {
    let costs = table("\\- \\* 2\n\"\" \"a, \"\"b\" 3\nx y\tz,,\t4\n\\# a#b 5\n\\\\ \\t 6\n* \\= 7\n, . 8");
    let pairs =
        [("-", "*"), ("", "a, \"b"), ("x y", "z,,"), ("#", "a#b"), ("\\", "\t"), ("q", "="), (",", ".")];
    assert_eq!(pairs.map(|(a, b)| value(&costs, a, b)), ["2", "3", "4", "5", "6", "7", "8"]);
    assert_eq!(value(&costs, "-", None), "1");
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let not_a_number = |text: &str| TableCause::Value(CostError::NotANumber(text.into()));
    for (text, line, cause) in [
        ("# nothing\nfrom to cost", 1, TableCause::Empty),
        ("a b 1x\na c 1", 1, not_a_number("1x")),
        ("a b 1\n\na c nan", 3, not_a_number("nan")),
        ("a b 1\nc d", 2, TableCause::NotThreeFields(2)),
        ("a b 1\nc d 1 2", 2, TableCause::NotThreeFields(4)),
        ("a b 1\nc d -1", 2, TableCause::Value(CostError::Negative(Decimal::from(-1)))),
        ("a b 1\nc d 1\na b 2", 3, TableCause::Conflict(1)),
        ("- - 1", 1, TableCause::TwoGaps),
        ("a - inf", 1, TableCause::Infinite),
        ("a b -inf", 1, TableCause::Infinite),
        ("\"a b 1", 1, TableCause::Unfinished),
        ("a b c\na 0 1 1\nb 1 0\nc 1 1 0", 3, TableCause::RowLength { columns: 3, values: 2 }),
        ("a b c\na 0 1 1\nb 1 0 1", 1, TableCause::NotSquare("c".into())),
        ("a b\na 0 1\nz 1 0", 3, TableCause::NotSquare("z".into())),
        ("x 0 1\n0 0 2\n1 2 0", 1, TableCause::Ambiguous),
    ] {
        let error = Costs::from_table(text, &Costs::default()).unwrap_err();
        assert_eq!((error.line, error.cause), (line, cause), "{text:?}");
    }
    let error = Costs::from_table("a b 1e-9\na c 1000", &Costs::default()).unwrap_err().to_string();
    assert!(
        error.starts_with("line 2: 1000 is too many steps") && error.ends_with("in \"a c 1000\""),
        "{error}"
    );
}

/// A table over `a` to `c` with wildcards and forbidden renames, on random defaults.
pub fn random_table(rng: &mut Rng, as_scores: bool) -> Costs {
    let number = |rng: &mut Rng| if as_scores { rng.i64(-4..=3) } else { rng.i64(0..=4) };
    let mut text = format!("z z {}\n", number(rng));
    for (from, to) in "abc-*".chars().flat_map(|from| "abc-*=".chars().map(move |to| (from, to))) {
        if (from, to) != ('-', '-') && rng.u8(..5) == 0 {
            let forbidden = from != '-' && to != '-' && rng.u8(..6) == 0;
            let sign = if as_scores { "-" } else { "" };
            let value =
                if forbidden { format!("{sign}inf") } else { format!("{}.{}", number(rng), rng.u8(..2) * 5) };
            text += &format!("{from} {to} {value}\n");
        }
    }
    let [a, b, c] = [(); 3].map(|()| Decimal::from(number(rng)));
    let defaults = if as_scores { Costs::uniform_scores(a, b, c) } else { Costs::uniform(a, b, c) };
    Costs::from_table(&text, &defaults.unwrap()).unwrap()
}

#[test]
fn floors_and_symmetry_hold_for_all_labels() {
    let mut rng = Rng::with_seed(3);
    let labels = ["a", "b", "c", "x", "y", "z", "="].map(Label::new);
    for round in 0..2000 {
        let costs = random_table(&mut rng, round % 2 == 0);
        let floor = costs.floor();
        assert_eq!(labels.iter().map(|&label| costs.delete(label)).min(), Some(floor.delete));
        assert_eq!(labels.iter().map(|&label| costs.insert(label)).min(), Some(floor.insert));
        for (a, b) in labels.into_iter().flat_map(|a| labels.map(|b| (a, b))) {
            assert!(costs.rename(a, b) >= if a == b { floor.keep } else { floor.rename }, "{costs:?}");
            let mirrored = costs.rename(a, b) == costs.rename(b, a) && costs.delete(a) == costs.insert(a);
            assert!(mirrored || !costs.is_symmetric(), "{costs:?}");
        }
    }
}

#[test]
fn local_searches_refuse_meaningless_scores() {
    assert_eq!(scores(2, 1, 0).check_local(), Ok(()));
    assert_eq!(scores(1, -1, 2).check_local(), Err(CostError::GapGains(2.into())));
    assert_eq!(scores(0, -1, -1).check_local(), Err(CostError::NoMatchGains));
    let mismatch = CostError::MismatchGainsMore { mismatch: 3.into(), matched: 2.into() };
    assert_eq!(scores(2, 3, -1).check_local(), Err(mismatch.clone()));
    assert_eq!(Costs::from_table("a a 2\na b 3", &scores(1, -1, -1)).unwrap().check_local(), Err(mismatch));
}
