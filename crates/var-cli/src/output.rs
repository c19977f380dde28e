//! Standard output and error. Colour and progress show only on a terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::AutoStream;
use anyhow::{Context, Result};
use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

/// Writes to standard output. A reader that has left, as `head` does, is not an error.
///
/// # Errors
///
/// If the text cannot be written for any other reason.
pub fn print(text: impl Display) -> Result<()> {
    let (text, output) = (text.to_string(), io::stdout());
    let text = match AutoStream::choice(&output) {
        anstream::ColorChoice::Never => text,
        _ => with_bold_headings(&text),
    };
    match writeln!(AutoStream::always(output.lock()), "{}", text.trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the output"),
    }
}

/// A heading is a line with a rule under it.
fn with_bold_headings(text: &str) -> String {
    let is_rule = |line: &str| line.len() > 2 && line.chars().all(|it| matches!(it, '-' | '='));
    let (bold, below) = (Style::new().bold(), text.lines().skip(1).chain([""]));
    let styled = |(line, below): (&str, &str)| match is_rule(below) {
        true => format!("{bold}{line}{bold:#}\n"),
        false => format!("{line}\n"),
    };
    text.lines().zip(below).map(styled).collect()
}

/// Writes a labelled line to standard error, if it is still open.
pub fn note(label: &str, text: impl Display) {
    let style = match label {
        "error" | "failed" => AnsiColor::Red.on_default().bold(),
        "warning" => AnsiColor::Yellow.on_default().bold(),
        _ => Style::new().bold(),
    };
    let _ = writeln!(anstream::stderr().lock(), "{style}{label}:{style:#} {text}");
}

/// A bar on standard error, which needs its length and position.
pub(crate) fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:40} {percent}%, {eta} to go")?;
    Ok(ProgressBar::no_length().with_style(style))
}

/// The file that standard output was sent to, if there is one.
pub(crate) fn printed_file() -> Option<&'static Path> {
    Some(Path::new("/dev/stdout")).filter(|path| path.is_file())
}

/// The work is done and its output is whole, but the answer is no: a limit is breached, or a model
/// fails.
#[derive(Debug)]
pub(crate) struct Failing(pub(crate) String);

const FAILING: u8 = 3;

impl Display for Failing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failing {}

/// The exit status for a program's result, after reporting any error.
pub fn exit(result: Result<()>) -> ExitCode {
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    if let Some(Failing(reason)) = error.downcast_ref() {
        note("failed", reason);
        return FAILING.into();
    }
    // Most errors already quote their cause.
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    note("error", message);
    ExitCode::FAILURE
}
