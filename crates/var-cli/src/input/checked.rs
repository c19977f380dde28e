//! Data with what was noted and found on reading it.

use var_core::returns::files::{Loaded, Note};
use var_core::returns::{Finding, Notice};

use super::Input;
use super::advice::settled_with;

/// Data, with what was skipped or assumed in reading it and what looks wrong in it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Checked<T> {
    /// The data.
    pub data: T,
    /// What was chosen, skipped, assumed or repaired.
    pub notes: Vec<String>,
    /// The same, with their codes.
    pub(crate) notices: Vec<Notice>,
    /// What looks like a fault. Each message ends with the flags that deal with it.
    pub findings: Vec<Finding>,
}

impl<T> Checked<T> {
    /// The findings' messages.
    pub fn warnings(&self) -> Vec<String> {
        self.findings.iter().map(ToString::to_string).collect()
    }

    /// Other data, with the same notes and findings.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Checked<U> {
        Checked {
            data: change(self.data),
            notes: self.notes,
            notices: self.notices,
            findings: self.findings,
        }
    }

    /// Data on which there is nothing to say.
    pub(super) fn plain(data: T) -> Self {
        Self::noted(data, Vec::new(), Vec::new())
    }

    pub(super) fn noted(data: T, notices: Vec<Notice>, findings: Vec<Finding>) -> Self {
        Self {
            data,
            notes: notices.iter().map(ToString::to_string).collect(),
            notices,
            findings,
        }
    }
}

impl Input {
    /// Words the notes and findings for the command line, and tells each.
    pub(super) fn told<T>(&self, loaded: Loaded<T>, is_held: bool) -> Checked<T> {
        let worded = |note: &Note| {
            let flags = match note {
                // It is among the findings.
                Note::Doubt(_) => return None,
                Note::Intraday => "--resample day makes days of them".into(),
                Note::LaterTable(line) => {
                    format!("--header-line {line} reads that, and --last-line ends a table")
                }
                Note::DayNumbers { .. } => "--day-zero changes that".into(),
                _ => return Some(Notice::from(note)),
            };
            Some(
                Notice::from(note)
                    .worded(format_args!("{note} ({flags})"))
                    .with_remedy(flags),
            )
        };
        let advised = |finding: Finding| match self.flags_for(&finding, is_held) {
            Some(flags) => finding.advised(settled_with(flags)),
            None => finding,
        };
        let notices = loaded.notes.iter().filter_map(worded).collect();
        let findings = loaded.findings.into_iter().map(advised).collect();
        let checked = Checked::noted(loaded.data, notices, findings);
        self.tell(&checked.notices);
        self.tell(&Vec::from_iter(checked.findings.iter().map(Notice::from)));
        checked
    }
}
