//! RNA as the field's programs print it. The layouts follow their sources; the RNAs are made up.

use dendrex_trees::formats::{Format, ReadOptions};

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
            &["sno&t GGUGCGACCC ((.(&)(.)))"],
        ),
    ]);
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
    assert!(notes(">a\nGG6ACC\n((..))\n").contains("in:3: digits are modified bases"));
}

#[test]
fn angles_and_letters_open_with_the_sign_that_comes_first() {
    assert_eq!(records(">a\n(.a.).A\n"), records(">a\n(.A.).a\n"));
    assert_outlines(&[
        (">a\nGGAACC\n>>..<<\n", &["a GGAACC ((..))"]),
        (">>..<<.>.<\n", &["in:1 - ((..)).(.)"]),
    ]);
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
            &["in:1 GGCGCC (((&)))"],
        ),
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
    ];
    let options =
        ReadOptions { structure_column: Some("ss".to_owned()), keep_text: true, ..Default::default() };
    let expected = records(">a\nGAAC\n(..)\n>b\nGAC\n(.)\n");
    for text in documents {
        assert!(notes(text).ends_with("\"--structure-column ss\""), "{text}");
        let mut reader = open(text, &options).unwrap();
        assert_eq!(reader.by_ref().map(Result::unwrap).collect::<Vec<_>>(), expected, "{text}");
        let transcript = reader.take_transcripts().remove(0);
        for kept in [0, 1] {
            assert_eq!(
                read_with(transcript.excerpt(&[kept]), &options),
                [Ok(expected[kept].clone())],
                "{text}"
            );
        }
    }
    assert!(notes(r#"{"mfe":"((...))"}"#).ends_with("\"--structure-column mfe\""));
    assert_eq!(notes(r#"{"a":{"structure":"flat"},"b":"see (1)..."}"#), "");
    assert!(read_with(r#"{"a":1}"#, &options)[0].as_ref().unwrap_err().cause().contains("key \"ss\""));
}

#[test]
fn an_error_names_the_character_and_misses_no_structure() {
    assert_refused(">a\nGG%ACC\n((..))\n", "in:2: ", "`%` at position 3 of the sequence is not a base");
    assert_refused("GG%ACC\n((..))\n", "in:1: ", "`%` at position 3");
    assert_refused("seq,ss\nGG%ACC,((..))\n", "in:2: ", "`%` at position 3");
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
