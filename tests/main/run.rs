//! Runs the real binary in a temporary folder that holds a copy of `examples/`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// The command under test. `.ci/arm` names a script that starts it in an emulator.
pub const BINARY: &str = match option_env!("DENDREX_TEST_COMMAND") {
    Some(launcher) => launcher,
    None => env!("CARGO_BIN_EXE_dendrex"),
};
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// The Markdown files of the project.
pub fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs", "docs/internals", "examples", "trees/tests"];
    let entries = folders.iter().flat_map(|folder| fs::read_dir(Path::new(PROJECT).join(folder)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension() == Some("md".as_ref())).collect()
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(Path::new(PROJECT).join("examples")).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                folder.write(
                    &format!("examples/{}", entry.file_name().display()),
                    fs::read(entry.path()).unwrap(),
                );
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in the subfolder `name`, hidden ones too; none if it does not exist.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `dendrex` with the arguments of `line`, which are parted by spaces unless in single quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        for (at, piece) in line.split('\'').enumerate() {
            if at % 2 == 1 {
                command.arg(piece)
            } else {
                command.args(piece.split_whitespace())
            };
        }
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// Runs `line` with `input` on standard input.
    pub fn pipe(&self, input: impl AsRef<[u8]> + Send, line: &str) -> Outcome {
        let (reader, mut writer) = std::io::pipe().unwrap();
        std::thread::scope(|scope| {
            // The command may fail before it has read everything.
            scope.spawn(move || writer.write_all(input.as_ref()));
            Outcome::of(self.command(line).stdin(Stdio::from(reader)))
        })
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, Some(0), "dendrex {line}\n{}", outcome.stderr);
        outcome.stdout
    }

    /// The cells of the TSV that a command prints, without the header.
    #[track_caller]
    pub fn rows(&self, line: &str) -> Vec<Vec<String>> {
        cells(&self.ok(line)).split_off(1)
    }

    /// Asserts that a command exits with `status`, prints no result, and says all of `phrases`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, phrases: &[&str]) {
        let outcome = self.run(line);
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (Some(status), ""),
            "dendrex {line}\n{}",
            outcome.stderr
        );
        for phrase in phrases {
            assert!(
                outcome.stderr.contains(phrase),
                "dendrex {line} did not say {phrase:?}:\n{}",
                outcome.stderr
            );
        }
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

pub fn cells(tsv: &str) -> Vec<Vec<String>> {
    tsv.lines().map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

/// The path of a file of the reference data.
pub fn reference(name: &str) -> String {
    let folder = env::var_os("DENDREX_REFERENCE").expect("DENDREX_REFERENCE names the reference data");
    fs::canonicalize(Path::new(&folder).join(name)).expect("the reference file exists").display().to_string()
}
