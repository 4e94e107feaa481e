//! What the library's errors tell a program.

use std::error::Error as _;
use std::io;

use dendrex::{Collection, Error, Method, Table};

use crate::run::Folder;

#[test]
fn errors_keep_their_path_and_line() {
    let folder = Folder::new();
    folder.write("trees", "{a}\n{b}\n{c\n");
    let error = Collection::open(folder.path("trees")).unwrap_err();
    assert_eq!(error.path(), Some(&*folder.path("trees")));
    assert_eq!(error.line(), Some(3));

    folder.write("mixed/a.bracket", "{a}\n");
    folder.write("mixed/b.dbn", "(...)\n");
    let error = Collection::open(folder.path("mixed")).unwrap_err();
    assert!(error.to_string().contains("cannot be mixed"), "{error}");
    assert_eq!(error.path(), Some(&*folder.path("mixed").join("b.dbn")));
    assert_eq!(error.line(), Some(1));

    folder.write("costs", "a b 1\na c much\n");
    let error = Method::default().costs(Table::open(folder.path("costs")).unwrap()).check().unwrap_err();
    assert_eq!(error.path(), Some(&*folder.path("costs")));
    assert_eq!(error.line(), Some(2));
}

#[test]
fn errors_keep_the_refusal_of_the_system() {
    let folder = Folder::new();
    let absent = folder.path("absent");
    for error in [Table::open(&absent).unwrap_err(), Collection::open_index(&absent).unwrap_err()] {
        assert_eq!(error.path(), Some(&*absent));
        let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
        assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::NotFound));
    }
}

/// Programs may rely on the traits that the compiler derives from the private fields.
const _: fn() = || {
    fn has_traits<T: Clone + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    has_traits::<Error>();
};
