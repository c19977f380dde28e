//! The time zones in an Arrow schema, which is a message in the FlatBuffers format.

use std::collections::HashMap;

use crate::limits::MAX_COLUMNS;

// The places of these fields in the tables of Arrow's `Message.fbs` and `Schema.fbs`.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const TIMESTAMP_ZONE: usize = 1;

const TIMESTAMP_TAG: u8 = 10;

/// Many columns may point to one text, so its length is bounded.
const LONGEST_TEXT: usize = 1000;

/// The zone of each column that has one.
pub(super) fn zones(message: &[u8]) -> Option<HashMap<String, String>> {
    // A marker and a length come first, unless the writer is an old one.
    let bytes = match message {
        [255, 255, 255, 255, _, _, _, _, rest @ ..] => rest,
        _ => message,
    };
    let root = Cursor { bytes, at: 0 }.follow()?;
    let fields = root.child(MESSAGE_HEADER)?.child(SCHEMA_FIELDS)?;
    let entry = |nth: usize| {
        let field = fields.ahead(4 + 4 * nth)?.follow()?;
        if field.slot(FIELD_TYPE_TAG)?.read()? != [TIMESTAMP_TAG] {
            return None;
        }
        let zone = field.child(FIELD_TYPE)?.child(TIMESTAMP_ZONE)?.text()?;
        Some((field.child(FIELD_NAME)?.text()?, zone)).filter(|(_, zone)| !zone.is_empty())
    };
    Some(
        (0..fields.length()?.min(MAX_COLUMNS))
            .filter_map(entry)
            .collect(),
    )
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    fn ahead(self, count: usize) -> Option<Self> {
        let at = self.at.checked_add(count)?;
        Some(Self { at, ..self })
    }

    fn read<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn length(self) -> Option<usize> {
        u32::from_le_bytes(self.read()?).try_into().ok()
    }

    fn follow(self) -> Option<Self> {
        self.ahead(self.length()?)
    }

    /// Where the table that begins here keeps a field, if it has it.
    fn slot(self, field: usize) -> Option<Self> {
        let back = isize::try_from(i32::from_le_bytes(self.read()?)).ok()?;
        let at = self.at.checked_add_signed(back.checked_neg()?)?;
        let layout = Self { at, ..self };
        let entry = |at| Some(usize::from(u16::from_le_bytes(layout.ahead(at)?.read()?)));
        let size = entry(0)?;
        let place = Some(4 + 2 * field).filter(|&place| place < size)?;
        self.ahead(entry(place).filter(|&offset| offset > 0)?)
    }

    fn child(self, field: usize) -> Option<Self> {
        self.slot(field)?.follow()
    }

    fn text(self) -> Option<String> {
        let length = self.length().filter(|&length| length <= LONGEST_TEXT)?;
        let bytes = self.bytes.get(self.at + 4..)?.get(..length)?;
        String::from_utf8(bytes.to_vec()).ok()
    }
}
