//! Whatever happens to a write or to a file, the real binary shows a whole state or names what is wrong.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::indexing::{assert_fails, rnas};
use crate::run::{BINARY, Folder, Outcome};

const WRITES: [&str; 4] =
    ["index db more.dbn", "index db fixed.dbn --replace", "remove db r_2 --ignore-missing", "compact db"];
const SEARCH: &str = "search fixed.dbn db --top 3 --where name:r_1*";

impl Folder {
    /// Another program, to be run in this folder.
    fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path(""));
        command
    }

    /// Makes `db` a folder of these files, or nothing if there are none.
    fn restore(&self, files: &BTreeMap<String, Vec<u8>>) {
        let _ = fs::remove_dir_all(self.path("db"));
        for (name, bytes) in files {
            self.write(&format!("db/{name}"), bytes);
        }
    }
}

/// The inputs of `WRITES`, and an index with a file of each type.
fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("first.dbn", rnas(0..60, 0));
    folder.write("more.dbn", rnas(60..120, 0));
    folder.write("fixed.dbn", rnas(5..8, 1));
    folder.ok("index db first.dbn");
    folder.ok("remove db r_1");
    folder
}

/// One write, and the states that an interruption may leave.
struct Trial {
    folder: Folder,
    write: &'static str,
    start: BTreeMap<String, Vec<u8>>,
    before: Option<String>,
    after: Option<String>,
    end: BTreeMap<String, Vec<u8>>,
    neighbours: Vec<String>,
}

impl Trial {
    /// Runs `test` on each of `WRITES` and on the creation of an index.
    fn each(test: impl Fn(&Trial)) {
        for (write, creates) in WRITES.map(|write| (write, false)).into_iter().chain([(WRITES[0], true)]) {
            let folder = prepared();
            let start = if creates { BTreeMap::new() } else { folder.files() };
            folder.restore(&start);
            let before = folder.export();
            folder.ok(write);
            let (after, end, neighbours) = (folder.export(), folder.files(), folder.list(""));
            assert!(start != end);
            folder.restore(&start);
            test(&Trial { folder, write, start, before, after, end, neighbours });
        }
    }

    /// The state must be whole, and the next write must end as if nothing had happened. Then starts over.
    fn recover(&self) {
        let found = self.folder.export();
        assert!(found == self.before || found == self.after, "{} left a third state", self.write);
        self.folder.ok(self.write);
        assert!(self.folder.files() == self.end, "{} left {:?}", self.write, self.folder.list("db"));
        assert_eq!(self.folder.list(""), self.neighbours);
        self.folder.restore(&self.start);
    }

    /// Sends `signal` as soon as the list of files has changed `changes` times.
    fn interrupt(&self, signal: &str, changes: usize) {
        let list = || [self.folder.list("db"), self.folder.list(".db.dendrex-new/index")];
        // The shell is there beforehand, and the writer is not waited for until it has been signalled.
        let script = format!("read writer && kill -{signal} $writer");
        let mut sender =
            self.folder.program("sh").args(["-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
        let (mut seen, mut left) = (list(), changes);
        let mut writer = self.folder.command(self.write).stderr(Stdio::null()).spawn().unwrap();
        while left > 0 && writer.try_wait().unwrap().is_none() {
            let now = list();
            left -= usize::from(now != seen);
            seen = now;
            thread::yield_now();
        }
        if left == 0 {
            writeln!(sender.stdin.as_ref().unwrap(), "{}", writer.id()).unwrap();
        }
        sender.wait().unwrap();
        writer.wait().unwrap();
    }
}

#[test]
fn a_killed_or_interrupted_write_leaves_a_whole_state() {
    Trial::each(|trial| {
        for (signal, changes) in
            ["KILL", "INT"].into_iter().flat_map(|signal| (0..5).map(move |n| (signal, n)))
        {
            trial.interrupt(signal, changes);
            trial.recover();
        }
    });
}

/// A limit on the size of files stops a write at an exact byte: with a signal that kills it, or, if that is
/// ignored, with an error as a full disk gives.
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_state() {
    Trial::each(|trial| {
        for blocks in [0, 1].into_iter().chain((1..).map(|power| 1 << (2 * power))) {
            let limited = |trap: &str| {
                let script = format!("{trap} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" {}", trial.write);
                Outcome::of(trial.folder.program("sh").args(["-c", &script, BINARY]))
            };
            let refused = limited("trap '' XFSZ;");
            if refused.status == Some(0) {
                assert!(blocks > 0 && trial.folder.files() == trial.end);
                break;
            }
            assert_fails(&refused, "cannot write");
            assert!(trial.folder.files() == trial.start && trial.folder.list(".db.dendrex-new").is_empty());

            let killed = limited("");
            assert!(matches!(killed.status, None | Some(1)));
            assert_eq!(trial.folder.export(), trial.before);
            trial.recover();
        }
    });
}

/// Starts a writer that holds the lock until its input ends.
fn waiting_writer(folder: &Folder) -> Child {
    // A writer deletes leftovers once it has the lock.
    folder.write("db/dendrex.next", "");
    let mut writer =
        folder.command("index db more.dbn -").stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    writer.stdin.as_ref().unwrap().write_all(rnas(200..210, 0).as_bytes()).unwrap();
    while folder.path("db/dendrex.next").exists() {
        assert!(writer.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(2));
    }
    writer
}

#[test]
fn a_second_writer_is_told_so_and_readers_go_on() {
    let folder = prepared();
    let hits = folder.ok(SEARCH);
    let mut killed = waiting_writer(&folder);
    WRITES.iter().for_each(|write| assert_fails(&folder.run(write), "another process is writing"));
    assert_eq!(folder.ok(SEARCH), hits);
    folder.ok("check db");

    killed.kill().unwrap();
    killed.wait().unwrap();
    assert_eq!(folder.figure("records"), 59);
    assert!(waiting_writer(&folder).wait_with_output().unwrap().status.success());
    assert_eq!(folder.figure("records"), 129);
}

#[test]
fn searches_during_writes_and_compactions_see_one_whole_state() {
    let folder = prepared();
    let search = "search fixed.dbn db --top all";
    let cycle = ["index db fixed.dbn", "compact db", "remove db r_5 r_6 r_7", "compact db"];
    folder.ok(cycle[2]);
    let states = cycle.map(|write| {
        folder.ok(write);
        folder.ok(search)
    });
    assert_ne!(states[0], states[2]);
    thread::scope(|scope| {
        let writing = scope.spawn(|| cycle.repeat(6).iter().for_each(|write| _ = folder.ok(write)));
        while !writing.is_finished() {
            assert!(states.contains(&folder.ok(search)));
        }
    });
}

#[test]
fn a_user_who_cannot_write_can_search() {
    let folder = prepared();
    let (hits, before) = (folder.ok(SEARCH), folder.files());
    let permit =
        |name: &str, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    before.keys().for_each(|name| permit(&format!("db/{name}"), 0o444));
    for (name, mode) in [("db", 0o555), ("fixed.dbn", 0o444), ("more.dbn", 0o444), ("", 0o755)] {
        permit(name, mode);
    }

    // Permissions do not bind root, so root runs a copy of the binary as nobody.
    let is_root = folder.path("db").metadata().unwrap().uid() == 0;
    let open_folder = tempfile::tempdir().unwrap();
    let copy = open_folder.path().join("dendrex");
    if is_root {
        assert!(folder.program("cp").arg(BINARY).arg(&copy).status().unwrap().success());
        for path in [open_folder.path(), &copy] {
            fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
        }
    }
    let run = |arguments: &str| match is_root {
        true => Outcome::of(folder.program(&copy).args(arguments.split(' ')).uid(65534).gid(65534)),
        false => folder.run(arguments),
    };
    assert_eq!(run(SEARCH).stdout, hits);
    assert_eq!(run("check db").status, Some(0));
    WRITES.iter().for_each(|write| assert_fails(&run(write), "cannot write to db"));
    assert!(folder.files() == before);
    permit("db", 0o755);
}

#[test]
fn a_copied_or_moved_index_works() {
    let (folder, elsewhere) = (prepared(), prepared());
    folder.ok(WRITES[0]);
    let hits = folder.ok(SEARCH);
    elsewhere.restore(&folder.files());
    fs::rename(folder.path("db"), folder.path("moved")).unwrap();
    assert_eq!(folder.ok(&SEARCH.replace(" db ", " moved ")), hits);
    drop(folder);
    assert_eq!(elsewhere.ok(SEARCH), hits);
    WRITES.iter().chain(&["check db"]).for_each(|command| _ = elsewhere.ok(command));
}

#[test]
fn a_truncated_missing_or_altered_file_is_named() {
    let folder = prepared();
    let (hits, sound) = (folder.ok(SEARCH), folder.files());
    let data: Vec<_> = sound.iter().filter(|(_, bytes)| !bytes.is_empty()).collect();
    assert_eq!(data.len(), 4);
    for (name, bytes) in data {
        let file = format!("db/{name}");
        for kept in [Some(0), Some(bytes.len() / 2), None] {
            match kept {
                Some(kept) => folder.write(&file, &bytes[..kept]),
                None => fs::remove_file(folder.path(&file)).unwrap(),
            }
            [SEARCH, "check db", WRITES[0]]
                .iter()
                .for_each(|command| assert_fails(&folder.run(command), &file));
        }
        for offset in (0..=4).map(|quarter| quarter * (bytes.len() - 1) / 4) {
            let mut altered = bytes.clone();
            altered[offset] ^= 0xff;
            folder.write(&file, altered);
            assert_fails(&folder.run("check db"), &file);
            match folder.run(SEARCH) {
                search if search.status == Some(0) => assert_eq!(search.stdout, hits),
                search => assert_fails(&search, &file),
            }
        }
        folder.write(&file, bytes);
    }
    assert!(folder.files() == sound);
}

#[test]
fn a_newer_format_version_is_refused_by_name() {
    let folder = prepared();
    let manifest = fs::read_to_string(folder.path("db/meta.json")).unwrap();
    let version = format!("\"version\": {}", folder.figure("format_version"));
    folder.write("db/meta.json", manifest.replace(&version, "\"version\": 99"));
    let before = folder.files();
    for command in WRITES.iter().chain(&[SEARCH, "check db", "info db"]) {
        assert_fails(&folder.run(command), "format version 99");
    }
    assert!(folder.files() == before);
}

#[test]
fn a_folder_that_holds_something_else_is_not_written_to() {
    let folder = prepared();
    let foreign = BTreeMap::from(["meta.json", "notes.txt"].map(|name| (name.to_owned(), b"{}".to_vec())));
    folder.restore(&foreign);
    assert_fails(&folder.run(WRITES[0]), "something other than a dendrex index");
    ["remove db r_2", "compact db", "check db"]
        .iter()
        .for_each(|command| assert_fails(&folder.run(command), "not a dendrex index"));
    assert!(folder.files() == foreign);

    let swapped = folder.run("index more.dbn first.dbn");
    assert!(swapped.status != Some(0) && swapped.stderr.contains("more.dbn"));
    assert_eq!(fs::read_to_string(folder.path("more.dbn")).unwrap(), rnas(60..120, 0));
}
