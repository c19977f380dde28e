//! Grouping that keeps the order given.

/// The values under each distinct key, all in order of first appearance.
pub(crate) fn gather<K: PartialEq, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut gathered: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        let known = gathered.iter().position(|(other, _)| *other == key);
        let place = known.unwrap_or(gathered.len());
        gathered.extend(known.is_none().then(|| (key, Vec::new())));
        gathered[place].1.push(value);
    }
    gathered
}
