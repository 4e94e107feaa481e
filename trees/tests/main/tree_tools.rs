//! Trees as the programs of linguists, biologists and the web write them.

use dendrex_trees::formats::{Format, ReadOptions, limits, parse_record, parse_tree, to_text};

use crate::reading::*;

/// A CoNLL-U sentence whose words have these heads.
fn sentence(heads: &[&str]) -> String {
    let row = |(number, head)| format!("{number}\tw{number}\t_\t_\t_\t_\t{head}\tr{number}\t_\t_\n");
    (1..).zip(heads).map(row).collect::<String>() + "\n"
}

#[test]
fn conllu_has_a_node_for_each_relation_and_keeps_the_order_of_words() {
    let text = sample("sentences.conllu");
    let first = "one {root{nsubj{Owls}}{aux{do}}{advmod{n't}}{nap}{punct{.}}}";
    assert_eq!(outline(&text), [first, "two {root{San José}}"]);
    assert_eq!(records(&text)[0].description, "Owls don't nap.");
    assert_eq!(outline(sentence(&["0", "0"])), ["in:1 {{r1{w1}}{r2{w2}}}"]);
    assert_eq!(outline(sentence(&["2", "0"]).replace('\t', "  ")), ["in:1 {r2{r1{w1}}{w2}}"]);
    assert_eq!(outline("# global.columns = ID FORM HEAD DEPREL\n1\tGo\t0\troot\n"), ["in:1 {root{Go}}"]);
}

#[test]
fn a_bad_sentence_is_one_error() {
    for (heads, cause) in
        [(["0", "3"], "not in the sentence"), (["0", "2"], "circle"), (["0", "_"], "not parsed")]
    {
        assert_refused(&sentence(&heads), "in:2: ", cause);
        assert_eq!(outline(sentence(&heads) + &sentence(&["0"])), ["!2", "in:2 {r1{w1}}"]);
    }
    assert_refused(&sentence(&["0", "1"]).replace("\tr2", ""), "in:2: ", "9 cells");
}

#[test]
fn html_is_the_document_that_a_browser_builds() {
    let body = "{p{@class{x y}}{@id{a}}{tea}{br}{café}}{table{tbody{tr{td{b{1}}}{td{2}}}}}";
    assert_eq!(
        outline(sample("page.html")),
        [format!("in:1 {{html{{head{{title{{Menu & more}}}}}}{{body{body}}}}}")]
    );
    let cases = [
        ("<b>1<p>2</b>3", "{b{1}}{p{b{2}}{3}}"),
        ("<table>a<tr>b<td>c</table>", "{ab}{table{tbody{tr{td{c}}}}}"),
        ("<p>a<!-- -->b<script>c<d>e</script>", "{p{ab}{script{c<d>e}}}"),
        ("<p><template><i></template>", "{p{template{i}}}"),
    ];
    for (fragment, body) in cases {
        assert_eq!(outline(format!("<HTML>{fragment}")), [format!("in:1 {{html{{head}}{{body{body}}}}}")]);
    }
    assert!(outline(b"<html><meta charset='windows-1251'>\xe4\xf3\xe1")[0].contains("дуб"));
    assert_eq!(outline("<?xml version='1.0'?><html><p/></html>"), ["in:1 {html{p}}"]);
    assert_refused("<div>a<br>b</div>", "in:1: ", "--from html");
}

#[test]
fn html_that_would_take_quadratic_time_is_refused() {
    let attributes: String =
        (0..5 * limits::HTML_ATTRIBUTES).map(|number| format!(" a{number}=''")).collect();
    assert_refused(&format!("<html><p{attributes}>"), "in:1: ", "1000 attributes");
    assert_refused(&format!("<html>{}", "<div>".repeat(2 * limits::HTML_DEPTH)), "in:1: ", "1000 levels");
    for harmless in [format!("<p title=\"{attributes}\">"), format!("<script>a<b{attributes}</script>")] {
        assert_eq!(records(format!("<html>{harmless}")).len(), 1);
    }
}

#[test]
fn xml_names_are_compared_by_namespace() {
    let tree = |text| parse_tree(text).unwrap();
    let prefixed = tree("<p:a xmlns:p='u' xmlns:z='t' p:k='1' z:k='2' k='3'><p:b/></p:a>");
    assert_eq!(prefixed, tree("<a xmlns='u' xmlns:y='u' xmlns:x='t' y:k='1' x:k='2' k='3'><b/></a>"));
    assert_ne!(tree("<a xmlns='u'/>"), tree("<a xmlns='v'/>"));
    let scoped = "<a><b xmlns='u'><c xmlns=''/></b><b xml:lang='en'/><q:d/></a>";
    assert_eq!(outline(scoped), [r"in:1 {a{\{u\}b{c}}{b{@xml:lang{en}}}{q:d}}"]);
}

#[test]
fn phyloxml_gives_the_trees_that_newick_would() {
    let text = sample("trees.phyloxml");
    assert_eq!(outline(&text), ["first {{90{oak}{Fagus sylvatica}}{elm}}", "in:2 {yew}"]);
    assert_eq!(
        outline("<x:phyloxml><x:phylogeny/>\n<x:phylogeny><x:clade/></x:phylogeny></x:phyloxml>"),
        ["!1", "in:2 {}"]
    );
}

#[test]
fn newick_may_be_wrapped_at_any_width() {
    let line = "((Zea_mays:0.125,'it''s (a) fir':1e-3)97[&x=1]:2.5,Picea abies:10)root:0.0;";
    let expected = parse_tree(line).unwrap();
    for width in 2..line.len() {
        let lines: Vec<&str> =
            line.as_bytes().chunks(width).map(|chunk| str::from_utf8(chunk).unwrap()).collect();
        for text in [lines.join("\n"), format!("#NEXUS\nbegin trees; tree t = {}\nend;", lines.join("\n"))] {
            assert_eq!(parse_tree(&text), Ok(expected.clone()), "{text}");
        }
    }
    assert!(notes("(a,Pi\ncea);").contains("in:1: a label goes on in the next line"));
    assert_refused("(\n  a\n  b\n);", "in:3: ", "expected `,`");
}

/// `text` with every line cut after `width` bytes, as the program `fold` does.
fn hard_wrapped(text: &str, width: usize) -> String {
    let pieces = text.lines().flat_map(|line| line.as_bytes().chunks(width));
    pieces.map(|piece| str::from_utf8(piece).unwrap().to_owned() + "\n").collect()
}

#[test]
fn nexus_may_be_wrapped_at_any_width() {
    let list = "TaxLabels Zea_mays 'it''s a fir' Picea_abies Taxus_baccata;";
    let tree = "Tree the_best = [&U] ((1,2),(3,4));";
    let files = [
        format!("#NEXUS\nBegin Taxa; Dimensions NTax=4; {list} End; Begin Trees; {tree} EndBlock;"),
        format!("#NEXUS\nbegin taxa;\n dimensions ntax=4;\n {list}\nend;\nbegin trees;\n {tree}\nend;"),
        format!("#NEXUS\nbegin taxa; {list} end; begin trees; {tree} end;"),
        format!(
            "#NEXUS\nbegin taxa; title first_taxa; {list} end; begin taxa; taxlabels a b c d; end; \
             begin trees; link taxa = first_taxa; {tree} end;"
        ),
        "#NEXUS\nbegin trees; translate 10 Zea_mays, 20 'it''s a fir', 30 Picea_abies, 40 Taxus_baccata; \
         tree the_best = ((10,20),(30,40)); end;"
            .to_owned(),
    ];
    for file in files {
        for width in 6..file.len() {
            let text = hard_wrapped(&file, width);
            let expected = "the_best {{{Zea_mays}{it's a fir}}{{Picea_abies}{Taxus_baccata}}}";
            assert_eq!(outline(&text), [expected], "{text}");
        }
    }
}

#[test]
fn the_number_of_taxa_tells_a_wrapped_name_from_two() {
    let file = |count: &str, names: &str, tree: &str| {
        format!("#NEXUS\nbegin taxa;\n{count}\ntaxlabels\n{names};\nend;\nbegin trees;\ntree t={tree};\nend;")
    };
    let names = "Quercus_robur\nFagus_sylvatica_purpurea\nUlmus";
    for count in ["dimensions ntax=3;", ""] {
        assert_eq!(
            outline(file(count, names, "(1,2,3)")),
            ["t {{Quercus_robur}{Fagus_sylvatica_purpurea}{Ulmus}}"]
        );
    }
    let subset = file("", "Fagus_sylvatica_purpurea\noak elm yew", "(1,2)");
    assert_eq!(outline(&subset), ["t {{Fagus_sylvatica_purpurea}{oak}}"]);
    assert!(notes(&subset).contains("has no NTAX"));
    assert!(notes(file("dimensions ntax=2;", "oak el \nm", "(1,2)")).contains("more names than NTAX"));
    let wrapped = file("dimensions ntax=2;", "oak el\nm", "(1,2)");
    assert_eq!(outline(&wrapped), ["t {{oak}{elm}}"]);
    assert!(notes(&wrapped).contains("in:4: a label goes on in the next line"));
    assert_refused(
        &file("dimensions ntax=2;", "oak\nel\nm", "(1,2)"),
        "in:10: ",
        "unclear which are wrapped",
    );
    assert_eq!(outline(file("dimensions ntax=2;", "oak\nel\nm", "(oak,elm)")), ["t {{oak}{elm}}"]);
}

#[test]
fn newick_and_nexus_may_be_terse_or_full_of_comments() {
    let cases: &[(&str, &[&str])] = &[
        ("(Zea mays,Picea abies)", &["in:1 {{Zea mays}{Picea abies}}"]),
        ("((Zea mays,b),c)\n((d e,f),g)\n", &["in:1 {{{Zea mays}{b}}{c}}", "in:2 {{{d e}{f}}{g}}"]),
        ("oak:0.5;", &["in:1 {oak}"]),
        ("[&R] 'an oak'[x]:1[y];", &["in:1 {an oak}"]),
        ("(o[x]ak:0.[y]5,[z]elm[w])[v];", &["in:1 {{oak}{elm}}"]),
        ("[a [b]]\n#NEXUS\nbe[x]gin trees; translate 1 o[y]ak; tree t[z]=1; end;", &["t {oak}"]),
        ("#NEXUS\nbegin trees;\n tree t=(a,b)\n tree u=(c,d):0\nend;", &["t {{a}{b}}", "u {{c}{d}}"]),
        ("#NEXUS\nbegin trees; tree t=(a,b)r\nEND", &["t {r{a}{b}}"]),
    ];
    for (text, expected) in cases {
        assert_eq!(outline(text), *expected, "{text}");
    }
}

#[test]
fn newick_quotes_the_underscores_that_are_no_spaces() {
    let cases = [
        ("(a_b,'c_d')e_f;", "(a_b,'c_d')e_f;\n"),
        ("{r{a_b}}", "('a_b')r;\n"),
        ("#NEXUS\nbegin trees; translate 1 a_b, 2 'c_d'; tree t=(1,2); end;", "(a_b,'c_d');\n"),
    ];
    for (text, expected) in cases {
        assert_eq!(to_text(&parse_record(text, None).unwrap(), Format::Newick).unwrap(), expected);
    }
}

#[test]
fn json_that_may_be_a_document_gets_a_note() {
    assert!(notes(r#"{"label":"Save","class":"wide"}"#).contains("taken for an explicit tree"));
    assert_eq!(notes(r#"{"label":"r","children":[{"label":"a"}]}"#), "");
}

#[test]
fn the_records_that_a_bad_one_swallows_are_counted() {
    let cases = [
        (Format::Penn, "(S a)) (S b) (S c)\n(S d)\n", 4),
        (Format::Penn, " (S (N a)\n (S (N b))\n (S\n   (N c))\n", 3),
        (Format::Penn, "(S\n(N a))\n(S\n(N b)\n(S\n(N c))\n", 3),
        (Format::Penn, "(S a)\noops (S b)\n", 3),
        (Format::Penn, "(S (N a)))\n   (V b))\n(S c)\n", 2),
        (Format::Json, "{\"a\":} {\"b\":\"{\"} {\"c\":[{}]}\n{\"d\":1}\n", 4),
        (Format::Json, "{\"a\":1,{\"b\":2}\n{\"c\":3}\n", 3),
        (Format::Json, "[{\"ss\":\"(.)\"},{\"ss\":},{\"ss\":\"(.)\",\"x\":{}}]\n", 3),
        (Format::Json, "[{\"a\":1},{\"a\":},{\"a\":2}]\n", 1),
    ];
    for (format, text, records) in cases {
        let items = read_with(text, &ReadOptions { format: Some(format), ..ReadOptions::default() });
        let counted: usize =
            items.iter().map(|item| item.as_ref().map_or_else(|error| error.records_lost(), |_| 1)).sum();
        assert_eq!(counted, records, "{text}");
    }
}

#[test]
fn documents_are_named_by_the_chosen_key() {
    let text = "{\"id\": \"a\"}\n{\"id\": 7}\n{\"other\": 1}\n";
    for format in [None, Some("json-document".parse::<Format>().unwrap())] {
        let options = ReadOptions { format, name_column: Some("id".to_owned()), ..ReadOptions::default() };
        let read: Vec<_> = read_with(text, &options).into_iter().map(Result::unwrap).collect();
        assert_eq!(Vec::from_iter(read.iter().map(|record| record.name.as_str())), ["a", "7", "in:3"]);
        assert_eq!(read[0].body, records(text)[0].body);
    }
}
