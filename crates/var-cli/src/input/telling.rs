//! When notices are told, and when they are errors.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail};
use var_core::returns::{Finding, Notice, Severity};

use super::Input;
use crate::note;

/// What standard error has heard, and what it has yet to hear.
#[derive(Debug, Default)]
pub(super) struct Telling(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    told: HashSet<String>,
    /// The warnings that wait, while they are being held back.
    waiting: Option<Vec<Notice>>,
}

impl Telling {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes `notice` to standard error, unless it has been written or must wait.
    pub(super) fn tell(&self, notice: &Notice) {
        let mut state = self.state();
        if let Some(waiting) = &mut state.waiting
            && !notice.is_quiet()
        {
            waiting.push(notice.clone());
            return;
        }
        let text = notice.to_string();
        if !state.told.contains(&text) {
            note(if notice.is_quiet() { "note" } else { "warning" }, &text);
            state.told.insert(text);
        }
    }
}

impl Input {
    /// Does `work` with the findings held back, since its report will weigh them and show them. If
    /// it fails they are told, as they may be the reason.
    pub(crate) fn holding_back<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.telling.state().waiting = Some(Vec::new());
        let result = work();
        let waiting = self.telling.state().waiting.take().unwrap_or_default();
        result.inspect_err(|_| self.tell(&waiting))
    }

    /// Writes to standard error those of `notices` that it has not heard.
    pub(crate) fn tell(&self, notices: &[Notice]) {
        notices.iter().for_each(|notice| self.telling.tell(notice));
    }

    /// Tells what the output of a report does not show to a person: its quiet notes, and its
    /// warnings too if it `is_for_programs`.
    ///
    /// # Errors
    ///
    /// As [`Self::admit`].
    pub(crate) fn accompany(&self, notices: &[Notice], is_for_programs: bool) -> Result<()> {
        self.admit(notices)?;
        let unseen = notices.iter().filter(|it| is_for_programs || it.is_quiet());
        unseen.for_each(|notice| self.telling.tell(notice));
        Ok(())
    }

    /// Under `--strict`, a notice that a figure may be wrong is an error.
    pub(crate) fn admit(&self, notices: &[Notice]) -> Result<()> {
        let mut grave = notices
            .iter()
            .filter(|it| it.severity() == Severity::Warning);
        let Some(first) = grave.next().filter(|_| self.changes.strict) else {
            return Ok(());
        };
        self.telling.state().waiting = None;
        grave.for_each(|notice| self.telling.tell(notice));
        bail!("--strict allows no warning: {first}")
    }

    /// The same for findings as they are read, unless they are being held back.
    pub(super) fn enforce(&self, findings: &[Finding]) -> Result<()> {
        if self.telling.state().waiting.is_some() {
            return Ok(());
        }
        self.admit(&Vec::from_iter(findings.iter().map(Notice::from)))
    }
}
