//! Text from a file made fit for a message.

/// At most `most` characters of `text`, on one line and with no control codes for a terminal.
///
/// ```
/// assert_eq!(var_tables::printable("one\ntwo three", 7), "one two…");
/// ```
pub fn printable(text: &str, most: usize) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = characters.by_ref().take(most).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}

/// As much of `text`, made [`printable`], as can be quoted within a sentence.
pub fn excerpt(text: &str) -> String {
    printable(text, 60)
}
