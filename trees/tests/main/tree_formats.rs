//! The tree that each plain format becomes, and what it refuses.

use dendrex_trees::formats::{Format, ReadOptions, parse_record, parse_tree, to_text};
use dendrex_trees::{Body, ClassRule, Quotient, Record};

use crate::reading::*;

/// The labels of each class.
fn classes(record: &Record) -> Vec<String> {
    let Body::Tree(tree) = &record.body else { panic!("an RNA") };
    let members = Quotient::of(tree, ClassRule::Paths).members;
    members.iter().map(|class| class.iter().map(|&node| tree.label(node as usize).text()).collect()).collect()
}

#[test]
fn the_samples_give_their_trees() {
    let cases: &[(&str, &[&str])] = &[
        ("trees.bracket", &["in:1 {a{b}{c{d}}}", r"in:2 {\{\}{café}{}}"]),
        ("trees.nwk", &["in:1 {r{90{a}{b c}}{d}}", "in:2 {{}{{}{}}}"]),
        ("trees.nex", &["first {{3{ant}{bee's}}{cat}}"]),
        ("trees.ptb", &["in:1 {{S{NP{NN{rain}}}{VP{VBZ{falls}}}{.{.}}}}", "in:2 {X{,{,}}{a}{b}}"]),
        ("trees.jsonl", &["t {r{a}{b}{c}}", r#"in:2 {\{\}{a{\{\}{k{null}}}}{b{[]{1}{"1"}{é🌲}}}}"#]),
        ("page.xml", &["in:1 {p{@a{x & y}}{@z{1}}{one two}{br}{<3 é}}"]),
        ("plant.mtg", &["P1 {P{E{E{E{F{F}}{E}}}}}", "P2 {P{E{F}}}"]),
    ];
    for (name, expected) in cases {
        assert_eq!(outline(sample(name)), *expected, "{name}");
    }
}

#[test]
fn files_give_classes() {
    assert_eq!(classes(&records(sample("trees.jsonl"))[0]), ["bc", "ar"]);
    assert_eq!(classes(&records(sample("plant.mtg"))[0]), ["FF", "E", "EEE", "P"]);
}

#[test]
fn look_alikes_are_told_apart() {
    use Format::*;
    let cases = [
        (
            Bracket,
            &["{}", "{a}", "{{}{}}", "{\"a\"{b}}", "{a,....,b}", "{1 G 0}", "x:{a{b}}", "{f(x){..}}"][..],
        ),
        (Json, &["{\"a\": 1}", "{\n\"a\": 1}", "{}\n{\"a\":1}", "[]", "[1, 2]", "[[\"a\"]]", "[\n {}\n]"]),
        (Dbn, &["()", "(.)", "...", "((..))&((..))", "<<..>>", "[[..]]", "(.A.).a", "GGAACC\n((..))"]),
        (
            Newick,
            &["(a,b)", "(a);", "(,);", "a;", "((a));", "(Homo sapiens,Pan);", "[1] (a,b);", "(\n(a,\nb)\n);"],
        ),
        (Newick, &["('a (b)',c);", "(a..b,c);", "(a[x (y)],b);", "2\n(a,b);\n(a,b);", "(a,b)r\n(c,d)r\n"]),
        (
            Penn,
            &[
                "(a b)",
                "(a)",
                "((S (NP x)))",
                "(CD 1,000)",
                "(S (: ;) (`` '))",
                "(S\n(NP a)\n(VP b))",
                "*x* c\n(a b)",
            ],
        ),
        (Xml, &["<a/>", "<!DOCTYPE a>\n<a>((..)),GGAACC</a>"]),
    ];
    for (format, texts) in cases {
        for text in texts {
            let reader = open(text, &ReadOptions::default()).unwrap();
            assert_eq!(reader.format(), Some(format), "{text}");
            reader.for_each(|record| drop(record.expect(text)));
        }
    }
}

#[test]
fn json_key_order_does_not_matter() {
    let tree = |text| parse_tree(text).unwrap();
    assert_eq!(tree(r#"{"a":1,"b":{"c":2,"d":3}}"#), tree(r#"{"b":{"d":3,"c":2},"a":1}"#));
    assert_ne!(tree("[1,2]"), tree("[2,1]"));
    assert_eq!(tree(r#"{"children":[{"label":1}],"label":"r"}"#), tree("{r{1}}"));
}

#[test]
fn json_that_is_no_record_is_a_document() {
    assert_eq!(outline(r#"[{"label":"a"},{"id":7,"ss":"(.)"}]"#), ["in:1 {a}", "7 - (.)"]);
    let wider = r#"{"label":"r","children":[{"label":"a","size":2}]}"#;
    assert_eq!(outline(wider), [r"in:1 {\{\}{children{[]{\{\}{label{a}}{size{2}}}}}{label{r}}}"]);
    assert!(notes(wider).contains("read as a document"));
    assert!(notes("[{\"ss\":\"(.)\"},\n{\"ss\":null}]").contains("in:2: an item is no RNA"));
    assert_eq!(notes("[1, {\"a\": 2}]"), "");
    let forced = parse_record(r#"{"label":"a"}"#, Some(Format::JsonDocument)).unwrap();
    assert_eq!(forced.body, Body::Tree(parse_tree(r"{\{\}{label{a}}}").unwrap()));
}

#[test]
fn nexus_numbers_stand_for_taxa() {
    let text = "#NEXUS\nbegin taxa; taxlabels a b; end;\nbegin data; matrix a 'x;y' [;] ; end;\nbegin trees; tree t=(2,a); end;";
    assert_eq!(outline(text), ["t {{b}{a}}"]);
}

#[test]
fn nexus_trees_use_the_taxa_that_their_block_links_to() {
    let text = "#NEXUS\nbegin taxa; title Hosts; taxlabels a b; end;\nbegin taxa; title lice; taxlabels c, d; end;\n\
                begin trees; link taxa = 'hosts'; tree t=(1,2); end;\nbegin trees; tree u=(1,2); end;";
    assert_eq!(outline(text), ["t {{a}{b}}", "u {{c}{d}}"]);
}

#[test]
fn nexus_finds_a_taxon_however_it_is_spelt() {
    let text = "#NEXUS\nbegin taxa; taxlabels Zea_mays x X; end;\n\
                begin trees; translate K ant; tree t=('zea mays',k,x,X,7); end;";
    assert_eq!(outline(text), ["t {{Zea_mays}{ant}{x}{X}{7}}"]);
    assert!(notes(text).starts_with("in:3: a leaf's number is in neither") && notes(text).ends_with("\"7\""));
    assert_refused(&text.replace("K ant", "K ant, K bee"), "in:3: ", "the key \"K\" twice");
}

#[test]
fn a_forgotten_semicolon_hides_no_nexus_tree() {
    let text = "#NEXUS\nbegin taxa; end\nbegin trees\ntitle x\ntree t=(a,b);\ntree u=(c,d);\nend;";
    assert_eq!(outline(text), ["t {{a}{b}}", "u {{c}{d}}"]);
    assert!(notes(format!("{text} oops\nbegin trees; tree v=(e,f);")).contains("in:8: a tree outside"));
}

#[test]
fn mtg_codes_may_be_spelt_in_several_ways() {
    let plant = sample("plant.mtg");
    let header = &plant[..plant.find("TOPO").unwrap()];
    let read = |code: &str| records(format!("{header}TOPO\n{code}"));
    let relative = read("/P1/U1\n^/E1<E2\n\t+U2/F1\n\t+U3/F1<F2\n^<E3\n");
    assert_eq!(to_text(&relative[0], Format::Bracket).unwrap(), "{P{E{E{F}{F{F}}{E}}}}\n");
    assert_eq!(read("/P1/U1/E1<E2<E3\n/P1/U1/E1<E2+U2/F1\n/P1/U1/E1<.<E2+U3/F1<F2\n"), relative);
    assert_eq!(
        read("/P1\n\t/U1\n\t\t/E1\n\t\t^<E2\n\t\t^+U2\n\t\t\t/F1\n\t\t^+U3\n\t\t\t/F1<F2\n\t\t^<E3\n"),
        relative
    );
    assert_eq!(read("/P1/U1/E1\n^+U2\n\t/F1\n^<U3/F1\n"), read("/P1/U1/E1+U2/F1<U3/F1\n"));
    assert_refused(&format!("{header}TOPO\n/P1/Q1\n"), "in:16: ", "the class \"Q\"");
    assert_refused(&plant.replace("FORM-A", "FORM-B"), "in:1: ", "FORM-B");
}

#[test]
fn bad_trees_name_file_line_and_cause() {
    assert_refused("{a}\n{a{b}\n", "in:2: ", "never closed: the brackets are unbalanced: \"{a{b}\"");
    assert_refused("{a}{b}\n", "in:1: ", "a line holds one tree");
    assert_refused("(a,\nb:x);", "in:2: ", "the branch length \"x\"");
    assert_refused("(a,b));", "in:1: ", "closes nothing");
    assert_refused("(a,b);\n[open (c,d);", "in:2: ", "comment is never closed");
    assert_refused("(a (b c)))\n", "in:1: ", "closes nothing");
    assert_refused("{\n\"a\": 1,\n}", "in:3: ", "expected a JSON key");
    assert_refused("{\"a\": \"\\ud800\"}", "in:1: ", "bad escape");
    assert_refused("<a>\n<b></a>", "in:2: ", "malformed XML");
    assert_refused("<a>\n<b>", "in:2: ", "ends inside an element");
    assert_refused("just words\n", "in:1: ", "not recognised");
}

#[test]
fn reading_goes_on_after_a_bad_tree() {
    assert_eq!(outline("{a{b}\n{c}\n"), ["!1", "in:2 {c}"]);
    assert_eq!(outline("((a,b);\n(c,'d);\n(e,f);\n"), ["!1", "!2", "in:3 {{e}{f}}"]);
    assert_eq!(outline("(a (b c)\n(d e)\n(j\n  (k l)\n(m n)"), ["!1", "in:2 {d{e}}", "!3", "in:4 {m{n}}"]);
    assert_eq!(outline("(a b))\n(c d)\n"), ["!1", "in:2 {c{d}}"]);
    assert_eq!(
        outline("{\"a\":\n{\"label\":1}\n{\"label\":}\n{\"label\":2}\n"),
        ["!1", "in:2 {1}", "!3", "in:4 {2}"]
    );
}

#[test]
fn a_dtd_may_hold_angle_brackets() {
    for inside in ["<!ENTITY x 'a > b'>", "<!ENTITY x \"<\">", "<!-- it's < -->", "<?x >?>"] {
        assert_eq!(outline(format!("<!DOCTYPE a [{inside}]>\n<a><b/></a>")), ["in:1 {a{b}}"], "{inside}");
    }
}

#[test]
fn xml_entities_are_never_expanded() {
    let text = "<!DOCTYPE a [<!ENTITY x \"ha\"><!ENTITY y \"&x;&x;\"><!ENTITY z SYSTEM \"other.xml\">]>\n<a k=\"&y;\">&y;&z;</a>";
    assert_eq!(outline(text), ["in:1 {a{@k{&y;}}{&y;&z;}}"]);
    assert!(notes(text).contains("in:2: an entity is kept as written"));
}
