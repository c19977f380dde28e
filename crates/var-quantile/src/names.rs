//! The grammar of model names.

/// `base(a, b)` with more arguments.
pub(crate) fn with_arguments(base: &str, more: impl IntoIterator<Item = Option<String>>) -> String {
    let more = more.into_iter().flatten().collect::<Vec<_>>().join(", ");
    match base.strip_suffix(')') {
        _ if more.is_empty() => base.to_owned(),
        Some(open) => format!("{open}, {more})"),
        None => format!("{base}({more})"),
    }
}
