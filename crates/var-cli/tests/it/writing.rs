//! No file is lost, whatever is asked for and whatever goes wrong.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{SCRATCH, stderr};

const COMPARE: &str = "var compare q.csv --model hs --window 250";

/// A folder of its own, with prices in `q.csv`.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = Self(Path::new(SCRATCH).join("writing").join(name));
        let _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        let rates = include_str!("../../data/ecb_eur_fx.csv").lines().take(400);
        let dollar = rates.map(|line| Vec::from_iter(line.split(',').take(2)).join(",") + "\n");
        fs::write(folder.path("q.csv"), String::from_iter(dollar)).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn files(&self) -> BTreeMap<OsString, Option<Vec<u8>>> {
        let entries = fs::read_dir(&self.0).unwrap().map(Result::unwrap);
        let read = |entry: fs::DirEntry| (entry.file_name(), fs::read(entry.path()).ok());
        entries.map(read).collect()
    }

    fn shell(&self, line: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"var() {{ "$VAR" "$@"; }}; {line}"#)]);
        shell.env("VAR", env!("CARGO_BIN_EXE_var"));
        shell.current_dir(&self.0).output().unwrap()
    }

    fn succeeds(&self, line: &str) -> String {
        let output = self.shell(line);
        assert!(output.status.success(), "{line}: {}", stderr(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    /// The messages of a line that has to fail and leave every file as it was.
    fn fails_harmlessly(&self, line: &str) -> String {
        let before = self.files();
        let output = self.shell(line);
        assert!(!output.status.success(), "{line}");
        assert!(self.files() == before, "{line}");
        stderr(&output)
    }
}

#[test]
fn an_output_may_not_be_an_input_or_another_output() {
    let folder = Folder::new("same");
    folder.succeeds(&format!("{COMPARE} --save study.json"));
    fs::write(folder.path("book.csv"), "asset,quantity\nUSD,100\n").unwrap();
    fs::write(folder.path("curve.csv"), "date,1Y\n1999-01-04,3\n").unwrap();
    fs::write(folder.path("printed.txt"), "").unwrap();
    fs::hard_link(folder.path("q.csv"), folder.path("hard.csv")).unwrap();
    symlink("q.csv", folder.path("soft.csv")).unwrap();
    symlink("new", folder.path("dangling")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    let book = "q.csv --holdings book.csv";
    for line in [
        "compare q.csv --csv q.csv",
        "compare q.csv --html ./q.csv",
        "compare q.csv --save soft.csv",
        "compare soft.csv --csv hard.csv",
        "compare - --csv q.csv < q.csv",
        "compare q.csv --csv new --html here/new",
        "compare q.csv --csv new --save dangling",
        "compare q.csv --append study.json --csv study.json",
        "compare q.csv --append study.json --save new --html study.json",
        "compare q.csv --save printed.txt >> printed.txt",
        "compare q.csv --each --csv q.csv",
        &format!("compare {book} --save book.csv"),
        &format!("compare {book} --par-curve eur=curve.csv --csv curve.csv"),
        &format!("risk {book} --html book.csv"),
        &format!("risk {book} --zero-curve eur=curve.csv --html curve.csv"),
        "risk q.csv --html here/q.csv",
        "check q.csv --csv q.csv",
        "fit q.csv >> q.csv",
        "validate q.csv --csv hard.csv",
    ] {
        let message = folder.fails_harmlessly(&format!("var {line}"));
        assert!(message.contains("would overwrite"), "{line}: {message}");
        assert_eq!(message.lines().count(), 1, "{line}: {message}");
    }
    folder.succeeds("var compare q.csv --append study.json --save ./study.json");
}

#[test]
fn a_path_that_takes_no_file_is_refused_before_the_data_is_read() {
    let folder = Folder::new("unwritable");
    symlink("circle", folder.path("circle")).unwrap();
    for path in [".", "new/", "no/such.html", "q.csv/page.html", "circle"] {
        let message = folder.fails_harmlessly(&format!("var risk absent.csv --html {path}"));
        let expected = format!("cannot write {path}: ");
        assert!(message.contains(&expected), "{message}");
    }
}

/// A write past the limit on a file's size kills the program, or if that signal is ignored fails as
/// on a full disk.
#[cfg(target_os = "linux")]
#[test]
fn a_write_that_is_cut_short_leaves_the_old_file_and_no_other() {
    let folder = Folder::new("faults");
    folder.succeeds(&format!("{COMPARE} --to 2000-06-01 --save study.json"));
    symlink("study.json", folder.path("link.json")).unwrap();
    fs::write(folder.path("old"), "the old contents").unwrap();
    for line in [
        &format!("{COMPARE} --csv old"),
        &format!("{COMPARE} --csv new"),
        &format!("{COMPARE} --html old"),
        &format!("{COMPARE} --each --html old"),
        &format!("{COMPARE} --save old"),
        "var compare q.csv --append study.json",
        "var compare q.csv --append link.json",
        "var risk q.csv --model hs --no-backtest --html old",
        "var check q.csv --csv old",
    ] {
        for blocks in [0, 2] {
            let limited = format!("ulimit -c 0; ulimit -f {blocks}; {line}");
            folder.fails_harmlessly(&limited);
            let message = folder.fails_harmlessly(&format!("trap '' XFSZ; {limited}"));
            assert!(message.contains("cannot write"), "{line}: {message}");
        }
    }
}

#[test]
fn links_are_followed_and_modes_kept() {
    let folder = Folder::new("links");
    let mode = |name| {
        fs::metadata(folder.path(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o7777
    };
    fs::create_dir(folder.path("inner")).unwrap();
    symlink("../study.json", folder.path("inner/link")).unwrap();
    symlink("inner/link", folder.path("link")).unwrap();
    folder.succeeds(&format!("umask 027; {COMPARE} --to 2000-06-01 --save link"));
    assert_eq!(mode("study.json"), 0o640);

    let before = folder.read("study.json");
    for (name, bits) in [("link", 0o600), ("study.json", 0o664)] {
        fs::set_permissions(folder.path(name), Permissions::from_mode(bits)).unwrap();
        folder.succeeds(&format!("var compare q.csv --append {name}"));
        assert_eq!(mode("study.json"), bits);
        assert!(folder.read("study.json").len() > before.len());
    }
    assert!(folder.path("link").is_symlink() && folder.path("inner/link").is_symlink());
    assert_eq!(folder.files().len(), 4);
}

#[test]
fn devices_and_pipes_are_written_to() {
    let folder = Folder::new("streams");
    let report = folder.succeeds(&format!("{COMPARE} --csv plain.csv"));
    let table = folder.read("plain.csv");
    let both = format!("{table}{report}");

    let discarding = format!("{COMPARE} --csv /dev/null --html /dev/null --save /dev/null");
    assert_eq!(folder.succeeds(&discarding), report);
    let printing = format!("{COMPARE} --csv /dev/stdout");
    assert_eq!(folder.succeeds(&printing), both);
    folder.succeeds(&format!("{printing} > log; {printing} >> log"));
    assert_eq!(folder.read("log"), both.repeat(2));

    let reader = "mkfifo pipe; cat pipe > piped.csv &";
    folder.succeeds(&format!("{reader} {COMPARE} --csv pipe && wait || kill $!"));
    assert_eq!(folder.read("piped.csv"), table);
    assert!(!folder.path("pipe").is_file());
}
