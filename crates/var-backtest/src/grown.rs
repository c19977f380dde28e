//! Serde for the records that have gained fields since the first release.
//!
//! A binary format may have no field names, and then cannot tell whether the later fields are
//! there. So in binary formats a record now begins with a mark: a value of its first field's type
//! that no record of the first release began with. One that has grown twice begins with two.

use serde::Deserialize;
use serde::de::{Error, SeqAccess};

pub(crate) trait Mark: Sized {
    fn mark() -> Self;
    fn is_mark(&self) -> bool;

    fn mark_like(&self) -> Self {
        Self::mark()
    }
}

macro_rules! marks {
    ($($type:ty = $mark:expr),*) => {$(
        impl Mark for $type {
            fn mark() -> Self {
                $mark
            }

            fn is_mark(&self) -> bool {
                *self == Self::mark()
            }
        }
    )*};
}

marks! {
    String = "\u{2}".into(),
    Option<String> = Some(String::mark()),
    Vec<String> = vec![String::mark()],
    f64 = f64::MIN,
    usize = u32::MAX as usize
}

pub(crate) fn next<'de, A: SeqAccess<'de>, T: Deserialize<'de>>(
    fields: &mut A,
) -> Result<T, A::Error> {
    let field = fields.next_element()?;
    field.ok_or_else(|| A::Error::custom("a record is cut short"))
}

/// Implements serde for a record, given its fields in order. Those that were `added` in the second
/// release, or `later`, have defaults.
macro_rules! grown {
    ($record:ident { $first:ident $(, $old:ident $(= $absent:expr)?)* }
     added { $($new:ident),* } $(later { $($late:ident),* })? $(checked by $check:path)?) => {
        const _: () = {
            use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
            use serde::ser::SerializeStruct;
            use $crate::grown::{Mark, next};

            const LATER: &[&str] = &[$($(stringify!($late)),*)?];
            const MARKS: usize = if LATER.is_empty() { 1 } else { 2 };
            const ALL: &[&str] = &[
                "second_mark", "mark", stringify!($first) $(, stringify!($old))*
                $(, stringify!($new))* $($(, stringify!($late))*)?
            ];
            const FIELDS: &[&str] = ALL.split_at(2 - MARKS).1;

            impl serde::Serialize for $record {
                fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                    let marks = if output.is_human_readable() { 0 } else { MARKS };
                    let count = FIELDS.len() - MARKS + marks;
                    let mut fields = output.serialize_struct(stringify!($record), count)?;
                    for &name in FIELDS.iter().take(marks) {
                        fields.serialize_field(name, &self.$first.mark_like())?;
                    }
                    fields.serialize_field(stringify!($first), &self.$first)?;
                    $(fields.serialize_field(stringify!($old), &self.$old)?;)*
                    $(fields.serialize_field(stringify!($new), &self.$new)?;)*
                    $($(fields.serialize_field(stringify!($late), &self.$late)?;)*)?
                    fields.end()
                }
            }

            struct EitherForm;

            impl<'de> Visitor<'de> for EitherForm {
                type Value = $record;

                fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.write_str(concat!("a ", stringify!($record)))
                }

                fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<$record, A::Error> {
                    let mut marks = 0;
                    Ok($record {
                        $first: {
                            let mut first = next(&mut fields)?;
                            while marks < MARKS && Mark::is_mark(&first) {
                                marks += 1;
                                first = next(&mut fields)?;
                            }
                            first
                        },
                        $($old: next(&mut fields)?,)*
                        $($new: if marks > 0 { next(&mut fields)? } else { Default::default() },)*
                        $($($late: if marks > 1 { next(&mut fields)? } else { Default::default() },)*)?
                    })
                }

                fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<$record, A::Error> {
                    let mut $first = None;
                    $(let mut $old = None;)*
                    $(let mut $new = None;)*
                    $($(let mut $late = None;)*)?
                    while let Some(key) = map.next_key::<String>()? {
                        match key.as_str() {
                            stringify!($first) => $first = Some(map.next_value()?),
                            $(stringify!($old) => $old = Some(map.next_value()?),)*
                            $(stringify!($new) => $new = Some(map.next_value()?),)*
                            $($(stringify!($late) => $late = Some(map.next_value()?),)*)?
                            _ => map.next_value().map(|IgnoredAny| ())?,
                        }
                    }
                    Ok($record {
                        $first: $first.ok_or_else(|| A::Error::missing_field(stringify!($first)))?,
                        $($old: $old$(.or(Some($absent)))?
                            .ok_or_else(|| A::Error::missing_field(stringify!($old)))?,)*
                        $($new: $new.unwrap_or_default(),)*
                        $($($late: $late.unwrap_or_default(),)*)?
                    })
                }
            }

            impl<'de> serde::Deserialize<'de> for $record {
                fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    let record = input.deserialize_struct(stringify!($record), FIELDS, EitherForm);
                    record $(.and_then(|record| $check(record).map_err(D::Error::custom)))?
                }
            }
        };
    };
}

pub(crate) use grown;
