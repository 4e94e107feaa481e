//! RNA as the field's programs print it. The layouts follow their sources; the RNAs are made up.

use dendrex_trees::formats::{Format, ReadOptions, to_text};

use crate::reading::*;

#[track_caller]
fn assert_outlines(cases: &[(&str, &[&str])]) {
    for (text, expected) in cases {
        assert_eq!(outline(text), *expected, "{text}");
    }
}

#[test]
fn rnalfold_s_windows_know_their_place() {
    let text = sample("windows.lfold");
    let expected =
        ["mrna/10-18 AGCAAAGCU .((...)).", "mrna/1-10 GGGAAACCCA (((...))).", "other/1-8 AGGAAACC .((...))"];
    assert_eq!(outline(&text), expected);
    let second = &records(&text)[1];
    assert_eq!(fields(second), ["transcript=mrna", "start=1", "end=10", "energy=-1.20", "z_score=-2.100"]);
    assert_eq!(second.description, "first draft");
    assert!(notes(&text).contains("in:6: a transcript has no local structure"));
    assert_outlines(&[
        (
            "(...) (-1.00) 2\nAGAAAC\n (-1.00)\n(..) (-0.50) 1\nGAAC\n (-0.50)\n",
            &["unnamed/2-6 GAAAC (...)", "unnamed/1-4 GAAC (..)"],
        ),
        (">a\nAAAA\n (0.00)\n>b\n(..). (-0.50) 1\nGAAC\n (-0.50)\n", &["b/1-4 GAAC (..)"]),
        (">a\n(..) (-0.50) 2\nAGAAC\n.(..) (-0.50)\n", &["a/2-5 GAAC (..)", "a/1-5 AGAAC .(..)"]),
        ("(...) ( -1.00 = -0.50 + -0.50)    2 -    6\nAGA_AC\n", &["unnamed/2-6 GAAC (..)"]),
        ("(...), -1.00,2,6\nAGAAAC\n", &["unnamed/2-6 GAAAC (...)"]),
        (
            ">a\n(..) (-0.50) 3\n(..) (-0.50) 1\nGAAC\n (-0.50)\n>b\n(..) (-0.50) 1\n",
            &["!2", "a/1-4 GAAC (..)", "b/1-4 - (..)"],
        ),
    ]);
}

#[test]
fn a_transcript_s_sequence_may_lie_far_below_its_windows() {
    let text = format!(">long\n{}{}\n (-9.00)\n", "((...)) (-1.00) 8\n".repeat(150_000), "GGAAACC".repeat(2));
    assert_eq!(outline(text).pop().unwrap(), "long/8-14 GGAAACC ((...))");
}

#[test]
fn hybrids_are_two_strands_with_their_places() {
    let text = sample("hybrids.duplex");
    assert_eq!(
        outline(&text),
        ["site&guide - .(((.&.))).", "site&guide:2 - ((&))", "site2&guide GGCGCC (((&)))"]
    );
    assert_eq!(fields(&records(&text)[0])[..5], ["energy=-4.20", "start1=3", "end1=7", "start2=1", "end2=5"]);
    assert_outlines(&[
        (">none\n>q\n>t\n>q\n((&)) 1,2  : 5,6 (-2.00) i:2,j:5 <-2.00>\n\n", &["t&q - ((&))"]),
        ("((&))   1,2  :   5,6  (-2.00)\n", &["in:1 - ((&))"]),
        (
            ">sno\n>t\n<<|<&>(.)>> 4,7 ; 6 : 1,6 (-9.00 = -8.00 + -1.00) (-3.00)\nGGUG&CGACCC\n",
            &["t&sno GGUGCGACCC ((.(&)(.)))"],
        ),
    ]);
}

#[test]
fn rnaup_names_its_first_sequence_once_for_all_the_others() {
    let hybrid = "((&)) 1,2 : 1,2 (-1.00 = -2.00 + 1.00)\nGG&CC\n";
    let text = format!(">t\n>q\n{hybrid}>r\n{hybrid}>s\n{hybrid}");
    assert_eq!(outline(&text), ["t&q GGCC ((&))", "t&r GGCC ((&))", "t&s GGCC ((&))"]);
    assert_each_excerpt_reads_back(&text, &ReadOptions::default());
}

#[test]
fn the_gaps_of_rnadistance_are_no_bases() {
    assert_eq!(outline("f: 2  \n((.__.))\n((....))\n"), ["in:1 - ((..))", "in:2 - ((....))"]);
}

#[test]
fn an_output_without_structures_is_named() {
    let cases = [
        (">t\n  14,  17 \t (0.103) \t for u=  4\nRNAup output in file: t_u1.out\n", "in:2: ", "RNAup"),
        (">t\n>q\ntarget upper bound 13: query lower bound 1 (-20.50)\n", "in:3: ", "RNAplex"),
        ("Energy bands with counted structures:\n -1.20\t 1\n", "in:1: ", "RNAdos"),
        (">a [100]\nGGGAAACCC  -1.20   1.00\n   0      1\n", "in:2: ", "RNAsubopt"),
        ("GGGAAACCC    4\nGGCAAAGCC    8  (0.97)\n", "in:2: ", "RNAinverse"),
        ("#<\n#EnergyModel: dangle=2\n(1 2 3) X01 3.7\n", "in:2: ", "Kinfold"),
        ("id1 t\nid2 q\nRT 0.62\n", "in:1: ", "IntaRNA"),
    ];
    for (text, place, program) in cases {
        assert_refused(text, place, program);
    }
}

#[test]
fn vienna_s_options_add_lines_that_are_no_records() {
    let dimer = "GG&CC\n((&)) (-1.00)\n((&)) [-1.10]\n frequency of mfe structure in ensemble 0.8; delta G binding= -1\n";
    let energies = "Free Energies:\nAB\t\tAA\t\tBB\t\tA\t\tB\n-1.1\t-nan\t0.0\t0.0\t0.0\n";
    let amounts = "Initial concentrations\t\trelative Equilibrium concentrations\nA\t\tB\t\tAB\t\tAA\n1e-05     \t1e-05\t0.1 \t0.0\n";
    let loops = "External loop                           :  -10\nInterior loop (  1,  7) GC; (  2,  6) GC:  -330\n\
                 Hairpin  loop (  2,  6) GC              :   540\n";
    let neighbourhoods = "GGAAACC\n((...)) (-1.00)\n....... (0.00) <ref 1>\n(.....) (2.00) <ref 2>\n\
                          k\tl\tMFE\tMFE-structure\n1\t2\t  3.00\t.(...).\n-1\t-1\t -1.00\t((...))\n";
    assert_outlines(&[
        (&format!("{dimer}{energies}{amounts}").repeat(2), &["in:1 GGCC ((&))", "in:2 GGCC ((&))"]),
        (&format!("{loops}GGAAACC\n((...)) (2.00)\n"), &["in:1 GGAAACC ((...))"]),
        (&format!(">a\n{loops}GGAAACC\n((...)) (2.00)\n"), &["a GGAAACC ((...))"]),
        (">z\nGGAAACC\n((...)) [ -1.00]\n.(...). [  2.00]\n", &["z GGAAACC ((...))", "z:2 GGAAACC .(...)."]),
        ("GG_AAACC\n((....)) (-2.00 = -1.00 + -1.00)\n((....)) [-2.10]\n", &["in:1 GGAAACC ((...))"]),
        (
            "seq_num,seq_id,seq,mfe_struct,mfe,bpp_string\n1,a,\"GGA&ACC\",\"((.&.))\", -1.00,\"{(.&.)}\"\n",
            &["a GGAACC ((.&.))"],
        ),
        ("seq_num,seq_id,seq,mfe_struct,mfe\n1,a,\"GG&CC\",\"((&))\", -1.00\n", &["a GGCC ((&))"]),
    ]);
    let table = records(neighbourhoods);
    assert_eq!(table.len(), 5);
    assert_eq!(fields(&table[3]), ["energy=3.00", "remark=1\t2"]);
    assert_eq!(
        fields(&records("     GGAAACC\n   1 ((...))  -1.50    12\n")[0]),
        ["energy=-1.50", "remark=12"]
    );
}

#[test]
fn linearfold_s_constraints_are_no_structures() {
    assert_outlines(&[
        (
            "GGAAACC\n?(???)?\n((...)) (1.00)\nGAAAC\n?...?\n(...) (0.50)\n",
            &["in:1 GGAAACC ((...))", "in:2 GAAAC (...)"],
        ),
        (">a\nGAAAC\n?????\n(...) (0.50)\n", &["a GAAAC (...)"]),
        (
            "GAAAC\n(...) (-1.00)\nZuker suboptimal structures...\n..... (0.00)\n",
            &["in:1 GAAAC (...)", "in:2 GAAAC ....."],
        ),
    ]);
}

#[test]
fn modified_bases_are_bases_and_gaps_are_not() {
    assert_outlines(&[
        (">a\nGG6A7U91PΨCC\n((........))\n", &["a GGAAAUAUPPCC ((........))"]),
        ("GG6ACC\n((..))\n", &["in:1 GGAACC ((..))"]),
        ("GATA1\nGGAACC\n((..))\n", &["in:1 GGAACC ((..))"]),
        ("id,seq,ss\na,GG6ΨCC,((..))\n", &["a GGAPCC ((..))"]),
        (">a\n--GGAACC\n--((..))\n>b\nG-GA.ACC\n(.(...))\n", &["a GGAACC ((..))", "b GGAACC ((..))"]),
        (">a\nGG_A&A~CC\n((_.&.~))\n", &["a GGAACC ((.&.))"]),
        (">a\nGGAACC\n((--))\n", &["a GGAACC ((..))"]),
    ]);
    assert!(notes(">a\nGG6ACC\n((..))\n").contains("in:3: signs in a sequence are taken for ViennaRNA's"));
}

#[test]
fn one_code_of_modomics_decides_how_a_whole_sequence_is_read() {
    assert_outlines(&[
        (">a\nGG7?ACC\n((...))\n", &["a GGACACC ((...))"]),
        (">a\nGG?ACC\n((..))\n", &["a GGNACC ((..))"]),
        (">a\nGCGGAU#A7?\"UCCGC\n(((((......)))))\n", &["a GCGGAUGAGCAUCCGC (((((......)))))"]),
        (">a\nGCG4AU+A[{*UCCGC\n(((((......)))))\n", &["a GCGUAUAAAUAUCCGC (((((......)))))"]),
        (">a\nGGЖA\nĦACC\n((..\n..))\n", &["a GGAAUACC ((....))"]),
        ("GG=ACC ((..))\n", &["in:1 GGAACC ((..))"]),
        ("id,letters,ss\na,GGѢACC,((..))\n", &["a GGAACC ((..))"]),
        (">a\nGG=A&UCC\n((..&.))\n", &["a GGAAUCC ((..&.))"]),
        (">a\n(..) (-1.00) 2\nAGЖACA\n (-1.00)\n", &["a/2-5 GAAC (..)"]),
    ]);
    assert!(notes(">a\nGG%ACC\n((..))\n").contains("MODOMICS' codes of modified bases"));
    assert_refused(">a\n5'-GGAAAAACC-3'\n   ((.....))\n", "in:2: ", "neither");
}

#[test]
fn angles_and_letters_open_with_the_sign_that_comes_first() {
    assert_eq!(records(">a\n(.a.).A\n"), records(">a\n(.A.).a\n"));
    assert_outlines(&[
        (">a\nGGAACC\n>>..<<\n", &["a GGAACC ((..))"]),
        (">>..<<.>.<\n", &["in:1 - ((..)).(.)"]),
    ]);
    let mut record = records("(..)").remove(0);
    record.name = ">..<<".to_owned();
    assert_eq!(records(to_text(&record, Format::Dbn).unwrap()), [record]);
    assert_refused(">a\nGGAACC\n(>>.<)\n", "in:3: ", "`>` at position 2 is never closed");
}

#[test]
fn chains_are_parted_by_spaces_or_titles() {
    let blocks = ">a\nGGGGGGGGGG AAAAAAAAAA CCCCCCCCCC\n(((((((((( .......... ))))))))))\n";
    assert!(records(blocks)[0].body.strand_starts().is_empty());
    assert_outlines(&[
        (">a\nGGA ACC GAAC\n((. .)) (..) (-1.00)\n", &["a GGAACCGAAC ((.&.))&(..)"]),
        ("((( )))\n", &["in:1 - (((&)))"]),
        ("seq,ss\nGG CC,(( ))\n", &["in:1 GGCC ((&))"]),
        (
            ">strand_A\nGGA\n((<\n>strand_B\nAA\n..\n>strand_C\nUCC\n>))\n>strand_D\nGAC\n(.)\n",
            &["strand_A&strand_B&strand_C GGAAAUCC (((&..&)))", "strand_D GAC (.)"],
        ),
        (
            "    >strand_A\nseq GGA\ncWW ((.\ntHS ..(\n    >strand_B\nseq GCC\ncWW .))\ntHS )..\n",
            &["strand_A&strand_B GGAGCC ((.&.))"],
        ),
        (">strand_A\nGG\n((\n>b\nGAC\n(.)\n", &["!3", "b GAC (.)"]),
    ]);
}

#[test]
fn trnascan_gives_genes_with_their_loci() {
    let text = sample("genes.trnascan");
    assert_eq!(
        outline(&text),
        ["chr2.trna1 GCAUUGGUGCCUACCAUGCA ((((.(((.....)))))))", "chr2.trna2 GGGAAACCC (((...)))"]
    );
    let expected =
        "start=101 end=120 orientation=- type=Gly anticodon=GCC trnascan_score=41.5 possible=pseudogene";
    assert_eq!(fields(&records(&text)[0]).join(" "), expected);
    assert_eq!(outline(text.replacen("Str:", "", 1))[0], "!1");
}

#[test]
fn intarna_is_read_as_drawn_and_as_a_table() {
    let text = sample("sites.intarna");
    assert_eq!(outline(&text), ["mrna&srna CACCCGGUGCCAGUG (((..(((&))).)))", "mrna2&srna GGCGCC (((&)))"]);
    assert_eq!(fields(&records(&text)[0]), ["energy=-4.1", "start1=4", "end1=11", "start2=4", "end2=10"]);
    assert_outlines(&[
        (
            "id1;id2;seq1;subseqDP;hybridDP;E\nm;s;AAGGCAAAAAAAAAA;GGC&GCC;(((&)));-2\n",
            &["m&s GGCGCC (((&)))"],
        ),
        ("ID1;ID2;SUBSEQ DP;HYBRID DP\nm;s;GGC&GCC;(((&)));\n", &["m&s GGCGCC (((&)))"]),
        ("id1;seq1;seq2;hybridDPfull\nm;AGGC;GCCA;.(((&))).\n", &["in:1 AGGCGCCA .(((&)))."]),
    ]);
}

#[test]
fn clustal_rows_share_a_structure_or_have_their_own() {
    assert_eq!(outline(sample("pair.clustal")), ["one GGGAAACCC (((...)))", "two GGAAAUCC ((....))"]);
    assert_outlines(&[
        (
            "Score: 12\n\na   GAAC\nb   G-AC\nalifold (..) (-1.00 = -1.00 + 0.00)\n",
            &["a GAAC (..)", "b GAC (.)"],
        ),
        ("CLUSTAL W\n\n    (..)\na   GAAC 4\nb   G-AC 3\n    .-..\n", &["a GAAC (..)", "b GAC ..."]),
    ]);
    assert_refused("CLUSTAL W\n\na GAAC\n", "in:3: ", "no `#S`");
}

#[test]
fn the_standard_output_of_locarna_is_an_alignment() {
    let own = "Score: 12\n\n    ((-.\na   GG-A\nb   GGAA\n    .(..\n\n    .))\na   ACC\nb   ACC\n    .).\n\n";
    let expected = ["a GGAACC ((..))", "b GGAAACC .(...)."];
    assert_eq!(outline(own), expected);
    assert_eq!(outline(own.repeat(2)), expected.repeat(2));
    let log = "mLocARNA --- multiple Local (and global) Alignment of RNA --- LocARNA 2.0.0\nSome notice\n\n\
               Compute pair probs ...\n\na       GGAA\nb       GG-A\n\na       CC\nb       CC\n\n\
               alifold ((..\n        )) (-1.00 = -1.00 +  0.00)\nResults written to target directory x.\n";
    assert_outlines(&[
        (log, &["a GGAACC ((..))", "b GGACC ((.))"]),
        ("Score: 1\n\na   GAAC\nb   G-AC\nmea (..)\n", &["a GAAC (..)", "b GAC (.)"]),
        (
            "Score: 1\n\nHIT 1 2 2 5 4 \n\n\t+2\n\t+2\n\n\na   GAAC\nb   G~AC\nalifold (..)\n\n\t+5\n\t+4\n",
            &["a GAAC (..)", "b GAC (.)"],
        ),
    ]);
    assert_refused("Score: 1\n\na   GAAC\nb   G-AC\n", "in:3: ", "--write-structure");
}

#[test]
fn intarna_s_details_are_passed_over_and_a_short_site_has_both_ends() {
    let drawing = "\nt\n     -1\n      |\n  5'-A  A-3'\n      GC\n      ++\n      CG\n  3'-A  A-5'\n      ||\n      3 2\nq\n";
    let details = "\ninteraction seq1   = -1..1\n\ninteraction energy = -2 kcal/mol\n  = E(init)        = 4.1\n\
                   \nseed seq1   = -1..1 | 2..3\n\nno favorable interaction for u and q\n";
    let found = records(format!("{drawing}{details}").repeat(2));
    assert_eq!(found.len(), 2);
    assert_eq!(fields(&found[1]), ["energy=-2", "start1=-1", "end1=1", "start2=2", "end2=3"]);
}

#[test]
fn ufold_s_titles_give_names() {
    let entry = |name| format!(">seq length: 2\t seq name: {name}\n1\tG\t0\t2\t2\t1\n2\tC\t1\t0\t1\t2\n");
    assert_eq!(outline(entry("a") + &entry("b")), ["a GC ()", "b GC ()"]);
}

#[test]
fn a_structure_inside_json_gets_a_note_with_the_option_that_reads_it() {
    let documents = [
        r#"{"hits":[{"id":"a","rna":{"id":"a","seq":"GAAC","ss":"(..)"}},{"rna":{"id":"b","seq":"GAC","ss":"(.)"}}]}"#,
        r#"{"id":{"0":"a","1":"b"},"seq":{"0":"GAAC","1":"GAC"},"ss":{"0":"(..)","1":"(.)"}}"#,
        r#"{"id":["a","b"],"seq":["GAAC","GAC"],"ss":["(..)","(.)"]}"#,
        r#"{"columns":["id","seq","ss"],"index":[0,1],"data":[["a","GAAC","(..)"],["b","GAC","(.)"]]}"#,
        r#"{"0":{"id":"a","seq":"GAAC","ss":"(..)"},"1":{"id":"b","seq":"GAC","ss":"(.)"}}"#,
        r#"[{"seq":"GAAC","folds":[{"id":"a","ss":"(..)"}]},{"seq":"GAC","folds":[{"id":"b","ss":"(.)"}]}]"#,
        r#"{"seq":{"a":"GAAC","b":"GAC"},"ss":{"a":"(..)","b":"(.)"}}"#,
        r#"{"reply":{"columns":["seq","ss"],"index":["a","b"],"data":[["GAAC","(..)"],["GAC","(.)"]]}}"#,
        r#"[{"id":["a"],"seq":"GAAC","ss":["(..)"]},{"t":{"id":{"0":"b"},"seq":{"0":"GAC"},"ss":{"0":"(.)"}}}]"#,
    ];
    let options = ReadOptions { structure_column: Some("ss".to_owned()), ..Default::default() };
    for text in documents {
        assert!(notes(text).ends_with("\"--structure-column ss\""), "{text}");
        assert_eq!(outline_with(text, &options), ["a GAAC (..)", "b GAC (.)"], "{text}");
        assert_each_excerpt_reads_back(text, &options);
    }
    assert_eq!(outline_with(r#"{"a":{"ss":"(..)"},"b":{"ss":"(.)"}}"#, &options), ["a - (..)", "b - (.)"]);
    assert!(notes(r#"{"mfe":"((...))"}"#).ends_with("\"--structure-column mfe\""));
    assert_eq!(notes(r#"{"a":{"structure":"flat"},"b":"see (1)..."}"#), "");
    assert!(read_with(r#"{"a":1}"#, &options)[0].as_ref().unwrap_err().cause().contains("key \"ss\""));
}

#[test]
fn the_suggested_option_reads_every_row_of_a_json_table() {
    let named = ["a GGAACC ((..))", "b GAAC (..)"];
    let cases: [(&str, &str, &[&str]); 6] = [
        (r#"[["a","GGAACC","((..))",1.5],["b","GAAC","(..)",2]]"#, "column3", &named),
        (r#"{"data":[["((..))","GGAACC","a"],["(..)","GAAC","b"]]}"#, "column1", &named),
        (r#"["....","((..))"]"#, "column1", &["in:1 - ....", "in:2 - ((..))"]),
        (r#"{"0":"....","1":"((..))"}"#, "column1", &["in:1 - ....", "in:2 - ((..))"]),
        (r#"{"r":{"mfe":{"0":"....","1":"((..))"}}}"#, "mfe", &["in:1 - ....", "in:2 - ((..))"]),
        (
            r#"{"seq":"GGAACC","folds":["((..))",".(..)."]}"#,
            "folds",
            &["in:1 GGAACC ((..))", "in:2 GGAACC .(..)."],
        ),
    ];
    for (text, key, expected) in cases {
        assert!(notes(text).ends_with(&format!("\"--structure-column {key}\"")), "{text}");
        let options = ReadOptions { structure_column: Some(key.to_owned()), ..ReadOptions::default() };
        assert_eq!(outline_with(text, &options), expected, "{text}");
        assert_each_excerpt_reads_back(text, &options);
    }
    let by_number = |number: &str| Some(number.to_owned());
    let options =
        ReadOptions { structure_column: by_number("1"), name_column: by_number("3"), ..Default::default() };
    assert_eq!(outline_with(r#"[["(.)","x","a"],[]]"#, &options), ["a - (.)", "!1"]);
}

#[test]
fn an_error_names_the_character_and_misses_no_structure() {
    assert_refused(">a\nGG,ACC\n((..))\n", "in:2: ", "`,` at position 3 of the sequence is not a base");
    assert_refused("GG,ACC\n((..))\n", "in:1: ", "`,` at position 3");
    assert_refused("seq,ss\nGG§ACC,((..))\n", "in:2: ", "`§` at position 3");
    assert_refused(">a\nGGAACC\nxx..xx\n", "in:3: ", "`x` at position 1 is not a dot-bracket character");
    assert_refused(">a\nGGAACC\n..1..1\n", "in:3: ", "`1` at position 3");
    assert_refused(
        "# STOCKHOLM 1.0\np MELK\n#=GC SS_cons CHHC\n//\n",
        "in:2: ",
        "this is a protein alignment",
    );
}

#[test]
fn lines_are_passed_over_only_above_what_is_unmistakable() {
    let others = [
        "1\tOwls\tNOUN\n2\tnap\tVERB\n3\t.\tPUNCT\n",
        "Owls nap\n.\n",
        "Wait for it\n... and then\n",
        "... and then\n",
        "Results\n(see below)\n",
        "Results\n(a, b); then c\n",
        "Sources\n[1] Owls, a study\n",
        "Some notes\n> quoted reply\nand more of them\n",
        "The odds are\n1 in 3\nor so\n",
        "1 abc 0\n2 def 0\n",
        "let x\nreturn;\n",
        "Pets\ncat\n",
    ];
    for text in others {
        assert_refused(text, "in:1: ", "not recognised");
    }
    for (text, format) in [("((..))", Format::Dbn), ("(a,b);", Format::Newick), ("(S (N a))", Format::Penn)] {
        assert_eq!(
            open(format!("Our data\n{text}\n"), &ReadOptions::default()).unwrap().format(),
            Some(format)
        );
    }
}
