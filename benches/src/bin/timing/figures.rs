//! The table of wall time and peak memory.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::cases::{self, Case};
use crate::data::Files;

#[derive(Debug, Args)]
pub(crate) struct Selection {
    /// Run only the groups of cases in which a title contains this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Measure one case in this process
    #[arg(long, hide = true)]
    case: Option<String>,
}

pub(crate) fn print(files: &Files, selection: &Selection) -> Result<()> {
    let mut groups = cases::groups();
    if let Some(title) = &selection.case {
        let case = groups.iter().flatten().find(|case| case.title == *title);
        let row = (case.context("there is no such case")?.measure)(files)?;
        println!("{}", serde_json::to_string(&row)?);
        return Ok(());
    }
    let only = &selection.only;
    groups.retain(|group| group.iter().any(|case| case.title.contains(only)));
    ensure!(!groups.is_empty(), "no title contains {only:?}");

    println!("| Case | Data | Time | Times the group's first | Peak memory | Result |");
    println!("|---|---|--:|--:|--:|---|");
    for group in groups {
        let mut first = None;
        for case in &group {
            let (data, seconds, megabytes, result) = in_own_process(case)?;
            let relative =
                first.map_or_else(String::new, |first| format!("{:.2}", seconds / first));
            first.get_or_insert(seconds);
            let memory = megabytes.map_or_else(|| "unknown".into(), |size| format!("{size:.0} MB"));
            let (title, time) = (&case.title, std::time::Duration::from_secs_f64(seconds));
            println!("| {title} | {data} | {time:.2?} | {relative} | {memory} | {result} |");
        }
    }
    Ok(())
}

/// Peak memory never falls, so cases cannot share a process.
fn in_own_process(case: &Case) -> Result<cases::Row> {
    let output = Command::new(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .args(["--case", &case.title])
        .env("RAYON_NUM_THREADS", "1")
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "{:?} failed", case.title);
    Ok(serde_json::from_slice(&output.stdout)?)
}
