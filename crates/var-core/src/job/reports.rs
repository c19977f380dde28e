//! A job's reports.

use super::Job;
use crate::backtest::assessment::Background;
use crate::backtest::{Criteria, Study};
use crate::report::{Report, ReportError, RiskReport, RiskRequest};

impl Job {
    /// The risk of the coming period. The job's inputs and findings take the place of any that
    /// `request` has.
    ///
    /// # Errors
    ///
    /// As [`RiskRequest::run`].
    pub fn risk(&self, request: &RiskRequest) -> Result<RiskReport, ReportError> {
        Ok(Self::risk_of_each(std::slice::from_ref(self), request)?.remove(0))
    }

    /// The same for each of `jobs`. Each report is what that job would get alone, but books of the
    /// same assets share their covariance fits.
    ///
    /// # Errors
    ///
    /// As [`RiskRequest::run`].
    pub fn risk_of_each(
        jobs: &[Self],
        request: &RiskRequest,
    ) -> Result<Vec<RiskReport>, ReportError> {
        let backgrounds = Vec::from_iter(jobs.iter().map(Self::background));
        let pairs = || jobs.iter().zip(&backgrounds);
        let books = Vec::from_iter(pairs().filter_map(|(job, given)| Some((job.book()?, given))));
        let mut of_books = request.run_books(&books)?.into_iter();
        let report = |(job, given): (&Self, _)| match job.book().and_then(|_| of_books.next()) {
            Some(report) => Ok(report),
            None => request.run_series(&job.history()?, given),
        };
        pairs().map(report).collect()
    }

    /// The verdict on the job's [`study`](Self::study).
    ///
    /// # Errors
    ///
    /// As [`Report::with_criteria`].
    pub fn report(&self, study: &Study, criteria: &Criteria<'_>) -> Result<Report, ReportError> {
        Ok(Report::with_criteria(study, criteria)?.with_notices(self.other_notices()))
    }

    fn background(&self) -> Background {
        let mut background = Background::default();
        background.inputs.clone_from(&self.inputs);
        background.findings = Some(self.findings().to_vec());
        background.notices.clone_from(&self.remarks);
        background
    }
}
