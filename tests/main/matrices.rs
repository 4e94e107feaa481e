//! The formats of `matrix`.

use crate::run::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("set", ">one\n(...)\n>\"second name\"\n(....)\n");
    folder
}

#[test]
fn rows_are_queries_and_columns_targets() {
    let matrix = |options: &str| folder().ok(&format!("matrix set --insert 2.5 {options}"));
    assert_eq!(matrix(""), "name\tone\tsecond name\none\t0\t2.5\nsecond name\t1\t0\n");
    assert_eq!(matrix("--format phylip"), "2\none        0 2.5\nsecond_name 1 0\n");
    assert_eq!(matrix("--format lower"), "1\n");
    assert_eq!(matrix("--format jsonl").lines().next(), Some(r#"{"name":"one","values":[0,2.5]}"#));
    assert_eq!(matrix("--format table --no-header"), "one          0  2.5\nsecond name  1    0\n");
    assert_eq!(matrix("(...) --value similarity --no-header"), "one\t1\nsecond name\t0.945946\n");
}

#[test]
fn any_measure_fills_a_matrix_as_a_search_does() {
    let folder = Folder::new();
    for measure in dendrex::Measure::ALL {
        let options = format!("examples/queries.dbn examples/queries.dbn --measure {measure}");
        let has_scores = dendrex::Method::new(*measure).gives(dendrex::Quantity::Score);
        let value = if has_scores { "score" } else { "distance" };
        let matrix = folder.rows(&format!("matrix {options} --value {value}"));
        let hits = folder.rows(&format!("search {options} --columns query,target,{value}"));
        assert_eq!(hits.len(), 4, "{measure}");
        for hit in hits {
            let [row, column] = [0, 1].map(|side| matrix.iter().position(|row| row[0] == hit[side]).unwrap());
            assert_eq!(matrix[row][column + 1], hit[2], "{measure}");
        }
    }
}

#[test]
fn npy_is_a_padded_header_and_little_endian_doubles() {
    let folder = folder();
    folder.ok("matrix set (...) --delete 0.5 --output cells.npy");
    let bytes = std::fs::read(folder.path("cells.npy")).unwrap();
    let (header, cells) = bytes.split_at(128);
    assert_eq!(header[..10], *b"\x93NUMPY\x01\x00\x76\x00");
    let description = str::from_utf8(&header[10..]).unwrap().strip_suffix('\n').unwrap();
    assert_eq!(description.trim_end(), "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 1), }");
    assert_eq!(cells, [0f64.to_le_bytes(), 0.5f64.to_le_bytes()].concat());
}
