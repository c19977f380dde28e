//! What the XML of a workbook shows at a glance, which saves passes over its sheets.

use super::repeats::expanded_size;
use crate::error::Result;
use crate::limits::{MAX_FILE_BYTES, UNPACKED, within};

#[derive(Default)]
pub(crate) struct Source {
    pub(super) has_formulas: bool,
    pub(super) has_merges: bool,
    /// Its writer leaves the formulas to whoever opens it, and may store 0 as their results.
    pub(super) awaits_calculation: bool,
    /// The sheets of an OpenDocument file.
    pub(super) content: String,
}

impl Source {
    pub(crate) fn add(&mut self, name: &str, part: &[u8]) -> Result<()> {
        let name = name.to_lowercase();
        if !name.ends_with(".xml") {
            return Ok(());
        }
        let xml = String::from_utf8_lossy(part);
        let has_any = |texts: &[&str]| texts.iter().any(|text| xml.contains(text));
        match name.as_str() {
            "content.xml" => {
                within(UNPACKED, expanded_size(&xml), MAX_FILE_BYTES)?;
                self.content = xml.into_owned();
            }
            "xl/workbook.xml" => {
                self.awaits_calculation = has_any(&["CalcOnLoad=\"1", "CalcOnLoad=\"true"]);
            }
            _ => {
                self.has_formulas |= has_any(&["</f>", ":f>"]);
                self.has_merges |= has_any(&["mergeCell"]);
            }
        }
        Ok(())
    }
}
