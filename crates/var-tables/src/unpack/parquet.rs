//! The flat columns of a Parquet file.

use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::damage::damaged;
use super::grid::Grid;
use crate::assumptions::Assumptions;
use crate::error::{Error, Result};
use crate::limits::{MAX_FILE_BYTES, UNPACKED, within};

fn failed(error: parquet::errors::ParquetError) -> Error {
    damaged("Parquet file", error)
}

pub(super) fn cells(bytes: Vec<u8>, assumptions: &mut Assumptions) -> Result<String> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(failed)?;
    let chunks = file
        .metadata()
        .row_groups()
        .iter()
        .flat_map(|it| it.columns());
    let sizes = chunks.map(|it| usize::try_from(it.uncompressed_size()).unwrap_or(usize::MAX));
    let size = sizes.fold(0, usize::saturating_add);
    within(UNPACKED, size, MAX_FILE_BYTES)?;

    let mut grid = Grid::default();
    let mut in_nanoseconds = Vec::new();
    let schema = file.metadata().file_metadata().schema();
    for (column, field) in schema.get_fields().iter().enumerate() {
        // pandas stores an index that has no name under this one.
        let is_unnamed = field.name().starts_with("__index_level_");
        grid.seek(0, column)?
            .text(if is_unnamed { "" } else { field.name() });
        let timestamp = match field.get_basic_info().logical_type_ref() {
            Some(LogicalType::Timestamp(timestamp)) => Some(timestamp),
            _ => None,
        };
        assumptions.utc |= timestamp.is_some_and(|it| it.is_adjusted_to_u_t_c);
        in_nanoseconds.push(timestamp.is_some_and(|it| it.unit == TimeUnit::NANOS));
    }
    for (record, row) in file.get_row_iter(None).map_err(failed)?.zip(1..) {
        let record = record.map_err(failed)?;
        grid.seek(row, 0)?;
        for ((column, (_, field)), &nanos) in
            record.get_column_iter().enumerate().zip(&in_nanoseconds)
        {
            write(grid.seek(row, column)?, field, nanos);
        }
    }
    grid.finish()
}

fn write(grid: &mut Grid, field: &Field, in_nanoseconds: bool) {
    let since_1970 = match *field {
        Field::Date(days) => SignedDuration::from_hours(24 * i64::from(days)),
        Field::TimestampMillis(ticks) => SignedDuration::from_millis(ticks),
        Field::TimestampMicros(ticks) => SignedDuration::from_micros(ticks),
        Field::Long(ticks) if in_nanoseconds => SignedDuration::from_nanos(ticks),
        Field::Null | Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) => return,
        Field::Float(number) => return grid.number(number),
        Field::Double(number) => return grid.number(number),
        Field::Decimal(_) => return grid.number(field),
        Field::Str(ref text) => return grid.text(text),
        _ => return grid.text(&field.to_string()),
    };
    match Timestamp::from_duration(since_1970) {
        Ok(instant) => grid.moment(Offset::UTC.to_datetime(instant)),
        Err(_) => grid.text("a date out of range"),
    }
}
