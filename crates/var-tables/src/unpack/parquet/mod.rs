//! The flat columns of a Parquet file.

mod arrow;
mod names;
mod zones;

use std::sync::Arc;

use jiff::civil::Time;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{Compression, ConvertedType, LogicalType, Repetition, TimeUnit};
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;

use self::zones::Zones;
use super::damage::damaged;
use super::grid::Grid;
use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_FILE_BYTES, UNPACKED, within};

fn failed(error: parquet::errors::ParquetError) -> Error {
    damaged("Parquet file", error)
}

pub(super) fn cells(bytes: Vec<u8>, assumptions: &mut Assumptions) -> Result<String> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(failed)?;
    check_chunks(file.metadata())?;
    let metadata = file.metadata().file_metadata();
    let schema = metadata.schema();
    let mut fields = schema.get_fields().to_vec();
    fields.retain(is_flat);
    if fields.is_empty() {
        return Err(Error::new(ErrorKind::Empty));
    }
    // Under several rows of names, the index stands first, as in the CSV files of pandas.
    fields.sort_by_key(|field| names::levels(field.name()).len() > 1);

    let zones = Zones::of(metadata.key_value_metadata().map_or(&[], Vec::as_slice));
    let columns = fields.iter().map(|field| Column::of(field, &zones));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    assumptions.utc = columns.iter().any(|it| it.zone == Some(TimeZone::UTC));

    let mut grid = Grid::default();
    let header_rows = columns.iter().map(|it| it.names.len()).max().unwrap_or(1);
    for row in 0..header_rows {
        for (at, column) in columns.iter().enumerate() {
            let name = column.names.get(row).map_or("", String::as_str);
            grid.seek(row, at)?.text(name);
        }
    }
    let projection = Type::group_type_builder(schema.name()).with_fields(fields);
    let records = file.get_row_iter(Some(projection.build().map_err(failed)?));
    for (record, row) in records.map_err(failed)?.zip(header_rows..) {
        let record = record.map_err(failed)?;
        for (at, ((_, field), column)) in record.get_column_iter().zip(&columns).enumerate() {
            column.write(grid.seek(row, at)?, field);
        }
    }
    grid.finish()
}

fn check_chunks(metadata: &ParquetMetaData) -> Result<()> {
    let mut size: usize = 0;
    for chunk in metadata.row_groups().iter().flat_map(|it| it.columns()) {
        let unread = match chunk.compression() {
            Compression::BROTLI(_) => Some("a Parquet file that is compressed with Brotli"),
            Compression::LZO => Some("a Parquet file that is compressed with LZO"),
            _ => None,
        };
        if let Some(kind) = unread {
            return Err(Error::new(ErrorKind::NotText { kind }));
        }
        size = size.saturating_add(chunk.uncompressed_size().try_into().unwrap_or(usize::MAX));
    }
    within(UNPACKED, size, MAX_FILE_BYTES)
}

/// Lists, records and intervals fit in no cell.
fn is_flat(field: &Arc<Type>) -> bool {
    let info = field.get_basic_info();
    field.is_primitive()
        && info.repetition() != Repetition::REPEATED
        && info.converted_type() != ConvertedType::INTERVAL
}

struct Column {
    /// One for each row of the header.
    names: Vec<String>,
    /// What its plain whole numbers are.
    longs: Longs,
    /// That of its stamps, if they are instants.
    zone: Option<TimeZone>,
}

enum Longs {
    Numbers,
    NanosSince1970,
    NanosSinceMidnight,
}

impl Column {
    fn of(field: &Type, zones: &Zones) -> Result<Self> {
        let logical = field.get_basic_info().logical_type_ref();
        let longs = match logical {
            Some(LogicalType::Timestamp(it)) if it.unit == TimeUnit::NANOS => Longs::NanosSince1970,
            Some(LogicalType::Time(_)) => Longs::NanosSinceMidnight,
            _ => Longs::Numbers,
        };
        let is_utc = matches!(logical, Some(LogicalType::Timestamp(it)) if it.is_adjusted_to_u_t_c);
        Ok(Self {
            names: names::levels(field.name()),
            longs,
            zone: zones.get(field.name())?.or(is_utc.then_some(TimeZone::UTC)),
        })
    }

    fn write(&self, grid: &mut Grid, field: &Field) {
        use SignedDuration as Span;
        match (field, &self.longs) {
            (&Field::Date(days), _) => stamp(grid, Span::from_hours(24 * i64::from(days)), None),
            (&Field::TimestampMillis(ticks), _) => self.stamp(grid, Span::from_millis(ticks)),
            (&Field::TimestampMicros(ticks), _) => self.stamp(grid, Span::from_micros(ticks)),
            (&Field::Long(ticks), Longs::NanosSince1970) => {
                self.stamp(grid, Span::from_nanos(ticks))
            }
            (&Field::TimeMillis(ticks), _) => time(grid, Span::from_millis(ticks.into())),
            (&Field::TimeMicros(ticks), _) => time(grid, Span::from_micros(ticks)),
            (&Field::Long(ticks), Longs::NanosSinceMidnight) => time(grid, Span::from_nanos(ticks)),
            (Field::Null, _) => {}
            (Field::Float(number), _) => grid.number(number),
            (Field::Double(number), _) => grid.number(number),
            (Field::Decimal(_), _) => grid.number(field),
            (Field::Str(text), _) => grid.text(text),
            _ => grid.text(&field.to_string()),
        }
    }

    fn stamp(&self, grid: &mut Grid, since_1970: SignedDuration) {
        stamp(grid, since_1970, self.zone.as_ref());
    }
}

fn stamp(grid: &mut Grid, since_1970: SignedDuration, zone: Option<&TimeZone>) {
    match (Timestamp::from_duration(since_1970), zone) {
        (Ok(instant), Some(zone)) => grid.zoned(zone.to_datetime(instant), zone.to_offset(instant)),
        (Ok(instant), None) => grid.moment(Offset::UTC.to_datetime(instant)),
        (Err(_), _) => grid.text("a date out of range"),
    }
}

fn time(grid: &mut Grid, since_midnight: SignedDuration) {
    grid.text(&Time::midnight().wrapping_add(since_midnight).to_string());
}
