//! Runs `var` as a user does.

mod appending;
mod check;
mod compare;
mod contradicted;
mod desk;
mod fit;
mod formats;
mod holdings;
mod input;
mod instruments;
mod intervals;
mod model_inputs;
mod notices;
mod risk;
mod validate;
#[cfg(unix)]
mod writing;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// A line such as `fit --model gjr`, to be run away from the repository's root.
fn command(line: &str, file: Option<&Path>) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(env!("CARGO_BIN_EXE_var"));
    command
        .current_dir(SCRATCH)
        .args(words.next())
        .args(file)
        .args(words);
    command
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn text(line: &str, file: Option<&Path>) -> String {
    let output = command(line, file).output().unwrap();
    assert!(output.status.success(), "{line}: {}", stderr(&output));
    String::from_utf8(output.stdout).unwrap()
}

fn json(line: &str, file: Option<&Path>) -> Value {
    serde_json::from_str(&text(&format!("{line} --json"), file)).unwrap()
}

/// The one message of a run that has to fail.
fn failure(line: &str, file: Option<&Path>) -> String {
    let output = command(line, file).output().unwrap();
    let message = stderr(&output);
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{line}: {message}"
    );
    assert!(output.stdout.is_empty(), "{line}");
    assert_eq!(message.matches("error: ").count(), 1, "{message}");
    message
}

fn file(name: &str, contents: &str) -> PathBuf {
    let path = Path::new(SCRATCH).join(name);
    std::fs::write(&path, contents).unwrap();
    path
}

fn test_data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../testdata")
        .join(name)
}

fn market_data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("VAR_CORE_DATA").expect("VAR_CORE_DATA is set")).join(name)
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, tolerance: f64) {
    let error = (found.as_f64().unwrap() / expected - 1.0).abs();
    assert!(error <= tolerance, "{found} is not {expected}");
}
